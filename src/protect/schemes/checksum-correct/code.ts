import { count } from '../../../base/index.js';
import type { Refusal } from '../../../design/index.js';
import { bitsFor, uint, type Value } from '../../../hdl/index.js';
import { signal, type Part, type Signal } from '../../../hdl/signals/index.js';
import { outputsOf, reads, type Extents, type Kernel, type Stream } from '../../../kernel/index.js';
import { isHeld, type Topology } from '../../../mapping/index.js';
import { carry, type CommitPoint, type Staged } from '../../../shell/index.js';
import { addend, ADDER_LEVELS, stagedSum, weighted } from '../../codes/adder-tree.js';
import { exactSum } from '../../codes/exact-sum.js';
import { sumsIn, totalOf } from '../../codes/sums.js';

/** The two checks. An error e in term j gives them the syndromes e and (j + 1) e. */
export const CHECKS = ['plain', 'ranked'] as const;

export function weightsFor(terms: number): bigint[][] {
  return [count(terms).map(() => 1n), count(terms).map((term) => BigInt(term + 1))];
}

function readersOf(kernel: Kernel, stream: Stream): Stream[] {
  return outputsOf(kernel).filter((other) => other !== stream && other.next && reads(other.next, stream.name));
}

/** The kernel with sums that cannot wrap, where it can have them. One that another output reads must stay as it is. */
export function exactKernel(kernel: Kernel, extents: Partial<Extents>): Kernel {
  const widened = (stream: Stream): Stream | undefined =>
    readersOf(kernel, stream).length === 0 ? exactSum(kernel, extents, stream)?.stream : undefined;
  return { ...kernel, streams: kernel.streams.map((stream) => widened(stream) ?? stream) };
}

/** Why an overlong packet could look like a fault, if it could. */
export function overflowHazard(topology: Topology): Refusal | undefined {
  const { kernel, mapping } = topology;
  for (const held of outputsOf(kernel).filter((stream) => isHeld(topology, stream) && mapping.maxDepth !== undefined)) {
    const early = readersOf(kernel, held).find((reader) => !isHeld(topology, reader));
    if (early) return `stream ${early.name} reads ${held.name}, and an overflow of that would look like a fault in it`;
  }
  return undefined;
}

/** The types of an exact kernel's sums with these weights. */
export function sumsWith(kernel: Kernel, weights: readonly bigint[]): ReturnType<typeof sumsIn> {
  // Extra bits keep an error's two weighted syndromes distinct. At least one is needed to detect a wrap.
  const spare = Math.max(1, bitsFor(weights.length));
  return sumsIn(kernel, totalOf(weights), ({ type }) => type.width + spare);
}

/** Stages from a complete syndrome to the commit point: one to register it, and one to find the lane. */
export const STAGES_TO_LOCATE = 2;

export function syndromeWire(output: string, check: string, row: number, bits: number): Signal {
  return signal(`${output}:${check}_syndrome_${row}`, uint(bits));
}

/** By how much some weighted lanes exceed their check, a stage before the commit point. */
export function syndromeOf(
  m: Part,
  point: Pick<CommitPoint, 'stage' | 'move'>,
  lanes: readonly Staged<Value>[],
  weights: readonly bigint[],
  check: Staged<Value>,
): Value {
  const [to, { move }] = [point.stage - STAGES_TO_LOCATE, point];
  const addends = [...weighted(lanes, weights), { ...check, item: addend(check.item, true) }];
  const excess = stagedSum(m, 'excess', addends, { to, levels: ADDER_LEVELS, type: uint(check.item.type.width), move });
  return carry(m, 'syndrome', excess, to, to + 1, move);
}
