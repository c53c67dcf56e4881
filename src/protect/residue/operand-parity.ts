import { isBroadcast, laneKey } from '../../array/floorplan.js';
import type { Floorplan } from '../../array/floorplan.js';
import type { Tap } from '../../array/mesh.js';
import { carry, Strobes } from '../../array/shell/strobes.js';
import { Part } from '../../hdl/assemble.js';
import type { Expression } from '../../hdl/expression.js';
import type { Module } from '../../hdl/module.js';
import { bool } from '../../hdl/type.js';
import { concat } from '../../hdl/value.js';
import type { Value } from '../../hdl/value.js';
import type { Kernel, Stream } from '../../kernel/kernel.js';
import { beneathCasts } from '../../kernel/reduction.js';
import { laneGroups, sharedInputs, summedInputs } from '../columns/column.js';
import type { CheckColumn, Summable } from '../columns/column.js';
import { byRow, parityAtPort } from '../columns/parity.js';
import type { ParityGroup } from '../columns/parity.js';
import type { ExactSum } from '../columns/widen.js';
import { streamValue } from './column.js';

// A flipped operand changes a sum by a multiple of the other operand, which a residue can miss. So each result takes
// along the parity of all the summed operands that went into it, and the check column adds their parity at the port.

function joinsTwoInputs(term: Expression): boolean {
  const node = beneathCasts(term);
  const [left, right] = node.operands.map((operand) => beneathCasts(operand));
  return node.kind === 'arithmetic' && left?.kind === 'net' && right?.kind === 'net' && left !== right;
}

/**
 * Whether that is enough. Every other register must hold a sum or a part of one, so that a flip changes one result by a
 * power of two; and no operand may meet one result twice, since its parity would then cancel.
 */
export function parityIsEnough(sums: Summable, outputs: readonly ExactSum[]): boolean {
  const meetsOnce = ({ along }: Stream): boolean =>
    along === undefined || summedInputs(sums).every((input) => input.along !== along);
  return (
    !sharedInputs(sums).some((stream) => isBroadcast(sums.array, stream)) &&
    outputs.every(
      ({ stream, start, term }) =>
        joinsTwoInputs(term) && meetsOnce(stream) && (start === 0n || stream.along !== undefined),
    )
  );
}

/** The stream that carries the parity of a result's operands. */
export function oddOf(output: Stream): Stream {
  return { ...output, name: `${output.name}:odd`, type: bool, init: 0n };
}

function rowParityOf(input: Stream): Stream {
  return { ...input, name: `${input.name}:parity`, type: bool };
}

function withOdds(kernel: Kernel, outputs: readonly Stream[], operands: readonly Stream[]): Kernel {
  const odds = outputs.map(oddOf).map((odd) => {
    const parity = operands.length > 0 ? concat(operands.map(streamValue)).parity() : undefined;
    return { ...odd, next: (parity?.xor(streamValue(odd)) ?? streamValue(odd)).node };
  });
  return { ...kernel, streams: [...kernel.streams, ...odds] };
}

export function arrayWithParity(sums: Summable, outputs: readonly Stream[]): Floorplan {
  return { ...sums.array, kernel: withOdds(sums.array.kernel, outputs, summedInputs(sums)) };
}

export function checkWithParity(sums: Summable, outputs: readonly Stream[], check: Kernel): Kernel {
  const parities = summedInputs(sums).map(rowParityOf);
  return withOdds({ ...check, streams: [...check.streams, ...parities] }, outputs, parities);
}

/** Brings the parity of a summed input from its port to the check column. */
export function parityFeeder(column: CheckColumn, stream: Stream): Module {
  const m = new Part(`${stream.name}_parity`, { about: `The parity of ${stream.name}, for the check column.` });
  const { move } = new Strobes(m, column.array);
  const parityOf = parityAtPort(m, column.array, stream);
  const rows = laneGroups(column, stream).map(({ check, lanes }, row): [string, Value] => {
    const parity = parityOf(
      `parity_${row}`,
      lanes.map(({ lane }) => lane),
    );
    return [laneKey(rowParityOf(stream), check), carry(m, `parity_${row}`, parity, 0, check.offset, move)];
  });
  return m.finish(Object.fromEntries(rows));
}

/** A shared input is checked as it leaves the last column, when it has been in every register of its row. */
export function farEdge(column: CheckColumn, stream: Stream): { readonly taps: Tap[]; readonly groups: ParityGroup[] } {
  const taps = column.lastColumn.map((cell, row) => ({
    stream,
    cell,
    key: `${stream.name}:spent_${row}`,
    leaving: true,
  }));
  return {
    taps,
    groups: byRow(
      column.array,
      taps.map(({ key, cell }, lane) => ({ lane, key, stage: cell.offset + 1 })),
    ),
  };
}
