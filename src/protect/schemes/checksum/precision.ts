import { count } from '../../../base/index.js';
import { rangeGiven } from '../../../hdl/nodes/index.js';
import { depthIn, inputsOf, summationOf, type Kernel, type Stream } from '../../../kernel/index.js';
import { longestExtents, type Projected } from '../../../mapping/index.js';
import type { SumCheck } from '../../codes/comparison.js';

/** How much of a sum the checks keep. */
export interface Precision {
  /** Low bits that are left out of each value before it is summed. */
  readonly dropped: number;
  /** The bits that are compared, of a sum of values that have `width`. */
  bits(width: number): number;
}

export const FULL: Precision = { dropped: 0, bits: (width) => width };

/** Sums modulo 2 to the power `kept`. */
export function msbFirst(kept: number): Precision {
  return { dropped: 0, bits: (width) => Math.min(width, kept) };
}

export function lsbFirst(dropped: number): Precision {
  return { dropped, bits: (width) => width - dropped };
}

/** Checksum p weights element i by 2 to the power p i. */
export function weightsOf(checksum: number, elements: number): bigint[] {
  return count(elements).map((element) => 1n << BigInt(checksum * element));
}

/**
 * How far a result can be from its check, for each unit of weight, when the inputs that are summed along `axis` have
 * lost their low bits. Each loses less than 1, so this is the most that the output can gain from inputs of 0 to 1.
 * Absent if the output is no sum of bounded length.
 */
export function slackOf(kernel: Kernel, mapping: Projected, axis: string, stream: Stream): bigint | undefined {
  const [term, depth] = [summationOf(kernel, stream)?.term, depthIn(kernel, stream, longestExtents({ mapping }))];
  if (!term || depth === undefined) return undefined;
  const summed = inputsOf(kernel).flatMap(({ name, along }) => (along === axis ? [] : name));
  const { min, max } = rangeGiven(term, summed, { min: 0n, max: 1n });
  return BigInt(depth) * (-min > max ? -min : max);
}

export function isDead({ bits, threshold }: SumCheck): boolean {
  return bits < 1 || threshold >= 1n << BigInt(bits - 1);
}
