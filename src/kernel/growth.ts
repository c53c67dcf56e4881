import { at, get, keyed, misuse, own, plural, product } from '../base/index.js';
import { holds, narrowestType, rangeText, typeName, typeRange, type Range } from '../hdl/index.js';
import { rangeGiven, scaled, span, traceOf, union, type Expression } from '../hdl/nodes/index.js';
import { planeOf } from './affine.js';
import type { Kernel, Stream } from './kernel.js';
import { reductionOf } from './reduction.js';
import type { Extents } from './tensor.js';

/** Bounds on a running sum over `depth` points, were it never wrapped. */
export function sumRange(init: bigint, { min, max }: Range, depth: number): Range {
  return span(init, init + min * BigInt(depth), init + max * BigInt(depth));
}

/** The most points on a line of a stream; absent if it runs only along indices that have no extent. */
export function depthIn(
  { indices }: Kernel,
  { dependence, over }: Stream,
  extents: Partial<Extents>,
): number | undefined {
  if (over)
    return over.every((index) => own(extents, index))
      ? product(over.map((index) => own(extents, index) ?? 1))
      : undefined;
  const limits = indices.flatMap((index, axis) => {
    const [step, extent] = [Math.abs(dependence?.[axis] ?? 0), own(extents, index)];
    return step === 0 || extent === undefined ? [] : Math.ceil(extent / step);
  });
  return !dependence ? 1 : limits.length > 0 ? Math.min(...limits) : undefined;
}

/** Whether the cell's result can be too wide for the stream, so that safety depends on the number of points. */
export function grows({ type, next }: Stream): boolean {
  return next !== undefined && !holds(type, next.range);
}

/** An index with no extent may go on for as long as this, which no type holds. */
const ENDLESS = Number.MAX_SAFE_INTEGER;

/** Bounds on what a line starts from. A sum of indices counts only on the faces of the box at which lines start. */
function startRange({ indices, domain }: Kernel, stream: Stream, given: Partial<Extents>): Range {
  const { start, boundary, init, dependence, region, type } = stream;
  if (!start) return boundary?.range ?? span(init);
  const extents = keyed(indices, (index) => own(given, index) ?? ENDLESS);
  const { factors, constant } = planeOf(start, indices, extents);
  const box = indices.map((index): [number, number] => [0, get(extents, index) - 1]);
  const faces = (dependence ?? []).flatMap((step, axis) => {
    const [, last] = at(box, axis);
    return step === 0
      ? []
      : [box.with(axis, step > 0 ? [0, Math.min(last, step - 1)] : [Math.max(0, last + 1 + step), last])];
  });
  const over = (sides: typeof box): Range =>
    sides.reduce(
      ({ min, max }, ends, axis) => {
        const term = span(...ends.map((end) => BigInt(end) * BigInt(at(factors, axis))));
        return { min: min + term.min, max: max + term.max };
      },
      span(BigInt(constant)),
    );
  const startsAnywhere = faces.length === 0 || domain.length + region.length > 0;
  return scaled((startsAnywhere ? [box] : faces).map(over).reduce(union), type.frac);
}

/** Bounds on a stream that is a sum, were it never wrapped; absent for any other, or one of no set length. */
export function rangeOfSum(kernel: Kernel, stream: Stream, extents: Partial<Extents>): Range | undefined {
  const [reduction, depth] = [reductionOf(kernel, stream), depthIn(kernel, stream, extents)];
  if (reduction?.reducer !== 'add' || depth === undefined) return undefined;
  const { min, max } = startRange(kernel, stream, extents);
  return union(sumRange(min, reduction.term.range, depth), sumRange(max, reduction.term.range, depth));
}

/** Bounds on a stream over `depth` points. Once it has overflowed, later points are not followed. */
function rangeOver(stream: Stream, next: Expression, start: Range, depth: number): Range {
  let range = stream.direction === 'in' ? typeRange(stream.type) : start;
  for (let point = 0; point < depth && holds(stream.type, range); point++) {
    const before = range;
    range = union(range, rangeGiven(next, [stream.name], range));
    if (range.min === before.min && range.max === before.max) break;
  }
  return range;
}

/** How a stream could overflow at some extents, if it could. */
function overflowOf(kernel: Kernel, stream: Stream, extents: Partial<Extents>): string | undefined {
  const { name, type, next } = stream;
  const [start, depth] = [startRange(kernel, stream, extents), depthIn(kernel, stream, extents)];
  const complaint = (range: Range, how: string, remedy: string): string | undefined => {
    if (holds(type, range)) return undefined;
    const needed = narrowestType(range, type.frac, type.signed || range.min < 0n);
    return `stream ${name} is ${typeName(type)}, but ${how} ${rangeText(range, type.frac)}. Make it at least ${typeName(needed)}, or use ${remedy}.`;
  };
  const ofStart = complaint(start, 'its init can be', '.value() to wrap that');
  if (ofStart !== undefined || !next || !grows(stream) || depth === undefined) return ofStart;
  const range = rangeOfSum(kernel, stream, extents) ?? rangeOver(stream, next, start, depth);
  return complaint(range, `over ${plural(depth, 'point')} it can reach`, '.wrap() or .saturate()');
}

/** The greatest extent of an index, up to `limit`, at which a stream cannot overflow. */
export function safeExtent(kernel: Kernel, stream: Stream, size: Extents, index: string, limit: number): number {
  let [safe, unsafe] = [0, limit + 1];
  for (let extent = limit; extent > safe; extent = Math.floor((safe + unsafe) / 2)) {
    if (overflowOf(kernel, stream, { ...size, [index]: extent }) === undefined) safe = extent;
    else unsafe = extent;
  }
  return safe;
}

export function requireNoOverflow(kernel: Kernel, extents: Partial<Extents>): void {
  for (const stream of kernel.streams) {
    const overflow = overflowOf(kernel, stream, extents);
    if (overflow !== undefined) throw misuse(overflow, (stream.next && traceOf(stream.next)?.origin) ?? kernel.origin);
  }
}
