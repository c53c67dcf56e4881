import { at, byName, get, own } from '../../../base/index.js';
import { sameType, Value, type Bit, type Module } from '../../../hdl/index.js';
import { foldTree, neverWraps, type Expression } from '../../../hdl/nodes/index.js';
import { Part, type Monitor } from '../../../hdl/signals/index.js';
import { beneathCasts, grows, outputsOf, reductionOf, type Kernel, type Stream } from '../../../kernel/index.js';
import { residueMismatch } from './audit.js';
import { streamValue } from './column.js';
import type { Modulus, Residue } from '../../codes/modulus.js';

export interface Shadowed {
  readonly kernel: Kernel;
  readonly pairs: readonly { readonly stream: Stream; readonly shadow: Stream }[];
}

/** For each stream that the cell changes, the exact sum that it equals; absent unless each is such a sum, or a copy of one. */
function exactSums(kernel: Kernel): Map<Stream, Expression> | undefined {
  const changed = kernel.streams.filter(({ next }) => next);
  // The mapping has proved that these never wrap.
  const proved = changed.filter(
    (stream) => grows(stream) && !stream.boundary && reductionOf(kernel, stream)?.reducer === 'add',
  );
  const sums = changed.flatMap((stream) => {
    const { next, type, dependence } = stream;
    const bare = next && beneathCasts(next, type.width);
    const source = proved.find(
      (sum) =>
        sum === stream || (!dependence && sameType(sum.type, type) && sum.next && beneathCasts(sum.next) === bare),
    );
    return source?.next ? [[stream, source.next] as const] : [];
  });
  return sums.length === changed.length ? new Map(sums) : undefined;
}

/** Beside each sum, a stream that takes the same steps in residues; absent if a step can wrap, or is no arithmetic. */
function shadowsOf(kernel: Kernel, modulus: Modulus): Stream[] | undefined {
  const sums = exactSums(kernel);
  if (!sums) return undefined;
  const shadows = byName([...sums.keys()], (stream) => ({
    ...stream,
    name: `${stream.name}:residue`,
    isCheck: true,
    type: modulus.type,
    init: modulus.reduce(stream.init),
  }));
  const residueOf = foldTree<Residue | undefined>([...sums.values()], (node, [left, right]) => {
    if (node.operands.length === 0) {
      const shadow = node.kind === 'net' ? own(shadows, node.name) : undefined;
      return modulus.of(shadow ? streamValue(shadow) : new Value(node));
    }
    if (!left || !neverWraps(node)) return undefined;
    if (node.kind === 'cast' && node.shift >= 0)
      return node.shift === 0 ? left : modulus.scale(left, 1n << BigInt(node.shift));
    if (node.kind !== 'arithmetic' || !right) return undefined;
    if (node.operator === 'mul') return modulus.times(left, right);
    return modulus.add(left, node.operator === 'add' ? right : modulus.negate(right));
  });
  const streams = [...sums].flatMap(([{ name }, sum]) => {
    const residue = residueOf(sum);
    return residue ? { ...get(shadows, name), next: modulus.settle(residue).node } : [];
  });
  return streams.length === sums.size ? streams : undefined;
}

/** The kernel with those streams, and each output with its own. A pipelined cell would split the products of the two apart. */
export function shadowed(kernel: Kernel, pipeline: number, modulus: Modulus): Shadowed | undefined {
  const shadows = pipeline === 0 ? shadowsOf(kernel, modulus) : undefined;
  if (!shadows) return undefined;
  const pairs = outputsOf(kernel).map((stream, position) => ({
    stream,
    shadow: at(outputsOf({ streams: shadows }), position),
  }));
  return { kernel: { ...kernel, streams: [...kernel.streams, ...shadows] }, pairs };
}

/** Checks each of an output's values against the residue that came with it. `find` gives them, with the bit that says when. */
export function shadowAudit(
  { name: stream }: Stream,
  modulus: Modulus,
  monitor: Monitor,
  find: (m: Part) => (readonly [value: Value, residue: Value, valid: Bit])[],
): Module {
  const name = `${stream}_audit`;
  const m = new Part(name, `Checks each lane of ${stream} against the residue that came with it.`, 'checker');
  const probe = monitor.probe(m, name);
  const wrong = find(m).map(([value, residue, valid]) => {
    const residues = [modulus.of(probe.walked(value)), modulus.negate(modulus.of(probe.blank(residue)))];
    return residueMismatch(m, modulus, residues, probe.due(valid));
  });
  monitor.check(m, name, wrong);
  return m.finish();
}
