import { isDeepStrictEqual } from 'node:util';
import { at, byName, get, known, memoized, misuse, product, type Dictionary } from '../base/index.js';
import { wrapTo } from '../hdl/index.js';
import { compile, type Expression, type Meaning } from '../hdl/nodes/index.js';
import { Domain, pointText, tensorShapes, type Point } from './domain.js';
import { outputsOf, type Kernel } from './kernel.js';
import type { Extents, Tensor } from './tensor.js';

const [WAITING, DONE] = [1, 2];

const meaningOf = memoized((expression: Expression) => compile([expression]));
const cellOf = memoized(({ streams }: Kernel) => compile(streams.flatMap(({ next }) => next ?? [])));

const latestDomain = new WeakMap<Kernel, Domain>();

/** Jobs of one size mostly follow each other, and marking the lines takes as long as a job. */
function domainOf(kernel: Kernel, extents: Extents): Domain {
  const latest = latestDomain.get(kernel);
  const domain = latest && isDeepStrictEqual(latest.extents, extents) ? latest : new Domain(kernel, extents);
  latestDomain.set(kernel, domain);
  return domain;
}

/** Visits the points in index order, except that a point comes after those that hand it a value. */
function inOrder(domain: Domain, visit: (point: Point, id: number) => void): void {
  const backward = domain.lines.some(({ step }) => step < 0);
  if (!backward) {
    domain.forEach(visit);
    return;
  }
  const states = new Uint8Array(domain.size);
  domain.forEach((_, start) => {
    const path = states[start] === DONE ? [] : [start];
    for (let id = path.at(-1); id !== undefined; id = path.at(-1)) {
      const taker = id;
      states[id] = WAITING;
      const pending = domain.lines.find((lines) => lines.takes(taker) && states[taker - lines.step] !== DONE);
      if (!pending) {
        visit(domain.pointAt(id), id);
        states[id] = DONE;
        path.pop();
      } else if (states[id - pending.step] === WAITING) {
        const place = pointText(domain.pointAt(id));
        throw misuse(`point ${place} depends on itself, through stream ${pending.stream.name}.`, domain.kernel.origin);
      } else {
        path.push(id - pending.step);
      }
    }
  });
}

/** Evaluates a kernel point by point. It knows nothing of mappings, cycles or schemes. An element that no line gives is 0. */
export function golden(kernel: Kernel, extents: Extents, inputs: Dictionary<Tensor>): Record<string, Tensor> {
  const domain = domainOf(kernel, extents);
  const shapes = tensorShapes(kernel, extents);
  const outputs = byName(outputsOf(kernel), ({ name, over, init }) => {
    const shape = get(shapes, name);
    return { shape, values: new Array<bigint>(product(shape)).fill(over ? init : 0n) };
  });
  const carriers = domain.lines.map((lines) => {
    const { name, laneOf = name, direction, boundary, over, startsFrom } = lines.stream;
    const source = direction === 'in' ? laneOf : startsFrom;
    // A value waits here for one step of its line, so a ring of that length will do, unless the order goes back.
    const ring = domain.lines.some(({ step }) => step < 0)
      ? domain.size
      : Math.max(1, Math.min(lines.step, domain.size));
    return {
      lines,
      ring,
      handed: new Array<bigint>(ring).fill(0n),
      seen: 0n,
      // A line of a sum over several indices starts from what the lines before it have given.
      given: source === undefined ? over && get(outputs, name).values : get(inputs, source).values,
      results: direction === 'out' ? get(outputs, name).values : undefined,
      start: boundary && meaningOf(boundary),
    };
  });

  const readers = new Map<string, (point: Point) => bigint>([
    ...carriers.map((carrier) => [carrier.lines.stream.name, () => carrier.seen] as const),
    ...kernel.probes.map((probe) => [probe.name, domain.reader(probe)] as const),
  ]);
  const bound = ({ nets, evaluate }: Meaning): ((point: Point) => bigint[]) => {
    const reads = nets.map((name) => known(readers, name));
    return (point) => evaluate(reads.map((read) => read(point)));
  };
  const [cell, starts] = [bound(cellOf(kernel)), carriers.map(({ start }) => start && bound(start))];

  inOrder(domain, (point, id) => {
    let number = 0;
    for (const carrier of carriers) {
      const [{ lines, handed, ring, given }, start] = [carrier, starts[number++]];
      if (lines.takes(id)) {
        carrier.seen = handed[id % ring] ?? 0n;
        continue;
      }
      const place = given && lines.exists(id) ? lines.placeOf(point) : undefined;
      if (given && place !== undefined) carrier.seen = at(given, place);
      else carrier.seen = start ? at(start(point), 0) : lines.stream.init;
    }
    const computed = cell(point);
    let position = 0;
    for (const { lines, handed, ring, seen, results } of carriers) {
      const value = lines.stream.next ? wrapTo(lines.stream.type, computed[position++] ?? 0n) : seen;
      if (lines.gives(id)) {
        handed[(id + lines.step) % ring] = value;
        continue;
      }
      const place = results && lines.exists(id) ? lines.placeOf(point) : undefined;
      if (results && place !== undefined) results[place] = value;
    }
  });
  return outputs;
}
