import { laneAt, type Outlet } from '../../../array/index.js';
import { bool, concat, type Module } from '../../../hdl/index.js';
import type { Expression } from '../../../hdl/nodes/index.js';
import { Part, signal } from '../../../hdl/signals/index.js';
import { beneathCasts, type Kernel, type Stream } from '../../../kernel/index.js';
import { isBroadcast, leaving } from '../../../mapping/index.js';
import { carry, type Streamed, type StreamingShell } from '../../../shell/index.js';
import type { ExactSum } from '../../codes/exact-sum.js';
import { laneGroups, sharedInputs, summedInputs } from '../../passes/columns/column.js';
import type { CheckColumn, Summable } from '../../passes/columns/column.js';
import { byRow, parityAtPort, type ParityGroup } from '../../passes/columns/parity.js';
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
  return { ...output, name: `${output.name}:odd`, type: bool, init: 0n, isCheck: true };
}

function rowParityOf(input: Stream): Stream {
  return { ...input, name: `${input.name}:parity`, type: bool, isCheck: true };
}

function withOdds(kernel: Kernel, outputs: readonly Stream[], operands: readonly Stream[]): Kernel {
  const odds = outputs.map(oddOf).map((odd) => {
    const parity = operands.length > 0 ? concat(operands.map(streamValue)).parity() : undefined;
    return { ...odd, next: (parity?.xor(streamValue(odd)) ?? streamValue(odd)).node };
  });
  return { ...kernel, streams: [...kernel.streams, ...odds] };
}

export function arrayWithParity(sums: Summable, outputs: readonly Stream[]): Streamed {
  return { ...sums.array, kernel: withOdds(sums.array.kernel, outputs, summedInputs(sums)) };
}

export function checkWithParity(sums: Summable, outputs: readonly Stream[], check: Kernel): Kernel {
  const parities = summedInputs(sums).map(rowParityOf);
  return withOdds({ ...check, streams: [...check.streams, ...parities] }, outputs, parities);
}

/** Brings the parity of a summed input from its port to the check column. */
export function parityFeeder(shell: StreamingShell, column: CheckColumn, stream: Stream): Module {
  const m = new Part(`${stream.name}_parity`, `The parity of ${stream.name}, for the check column.`);
  const parityOf = parityAtPort(m, shell, stream);
  laneGroups(column, stream).forEach(({ check, lanes }, row) => {
    const parity = parityOf(
      `parity_${row}`,
      lanes.map(({ lane }) => lane),
    );
    m.drive(
      laneAt(rowParityOf(stream), check.site),
      carry(m, `parity_${row}`, parity, 0, check.offset, shell.movesIn(m)),
    );
  });
  return m.finish();
}

/** A shared input is checked as it leaves the last column, when it has been in every register of its row. */
export function farEdge(
  { array, lastColumn }: CheckColumn,
  stream: Stream,
): { readonly taps: Outlet[]; readonly groups: ParityGroup[] } {
  const taps = lastColumn.map((cell, row) => ({
    signal: signal(`${stream.name}:spent_${row}`, stream.type),
    source: leaving(array, stream, cell),
    at: cell.offset + 1,
  }));
  const points = taps.map(({ signal: wire, at: stage }, lane) => ({ lane, wire, stage }));
  return { taps, groups: byRow(array, points) };
}
