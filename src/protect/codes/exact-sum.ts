import { holds, makeType, narrowestType, type Range, type Type } from '../../hdl/index.js';
import { addition, constantNode, convertNode, netNode } from '../../hdl/nodes/index.js';
import { depthIn, summationOf, sumRange } from '../../kernel/index.js';
import type { Extents, Kernel, Stream, Summation } from '../../kernel/index.js';

/** An output that is a plain sum, in a type in which that cannot wrap. */
export interface ExactSum extends Summation {
  readonly stream: Stream;
  readonly range: Range;
}

/**
 * A check that is exact cannot follow a sum that wraps. So the PEs keep all of it, and the port takes the low bits.
 * `suits` can ask for a type that is wider still. Absent if the output is no sum, or has no bound.
 */
export function exactSum(
  kernel: Kernel,
  extents: Partial<Extents>,
  stream: Stream,
  suits: (type: Type, range: Range) => boolean = () => true,
): ExactSum | undefined {
  const [summation, depth] = [summationOf(kernel, stream), depthIn(kernel, stream, extents)];
  if (!summation || depth === undefined) return undefined;
  const { start, term } = summation;
  const range = sumRange(start, term.range, depth);
  const { frac } = stream.type;
  let type = holds(stream.type, range) ? stream.type : narrowestType(range, frac);
  while (type.width < stream.type.width || !suits(type, range)) type = makeType(type.width + 1, type.signed, frac);
  const before = stream.along === undefined ? constantNode(type, start) : netNode(stream.name, type);
  const next = addition('add', before, convertNode(term, { ...term.type, frac }));
  return { ...summation, range, stream: { ...stream, type, init: start, next } };
}
