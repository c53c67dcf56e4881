import { keptApart, laneAt, type Outlet, type SystolicArray } from '../../../array/index.js';
import { at, get, groupBy, named } from '../../../base/index.js';
import type { Refusal } from '../../../design/index.js';
import { inputsOf, irregularityOf, outputsOf, type Kernel, type Stream } from '../../../kernel/index.js';
import { entering, laneCells, orient, projectedArray, topologyOf } from '../../../mapping/index.js';
import type { Cell, Topology } from '../../../mapping/index.js';
import type { Streamed } from '../../../shell/index.js';
import { encodeKernel, sumsIn } from '../../codes/sums.js';

/** An array whose last axis is the one that is summed. */
export interface Summable {
  readonly array: Streamed;
  readonly axis: string;
  readonly columns: number;
}

/** One more column beside the array, which works on sums. */
export interface CheckColumn extends Summable {
  /** What the names of its modules start with. */
  readonly name: string;
  readonly topology: Streamed;
  /** The real cells that the check cells stand beside, in the same order. */
  readonly lastColumn: readonly Cell[];
}

export interface WeightedColumn extends CheckColumn {
  readonly weights: readonly bigint[];
}

/** The lanes of a stream that add up to one lane of the check column. */
interface LaneGroup {
  readonly check: Cell;
  readonly lanes: readonly { readonly lane: number; readonly cell: Cell }[];
}

/**
 * The array on the first axis that can be summed, trying first the one that leaves the packets as they are.
 * `linearPart` gives what the check column is to do of the kernel.
 */
export function summable(
  { kernel, mapping }: Topology,
  linearPart: (kernel: Kernel, axis: string) => Kernel | Refusal = (whole) => whole,
): Summable | Refusal {
  const irregularity = irregularityOf(kernel);
  if (irregularity !== undefined) return `a check column needs a regular kernel, but ${irregularity}`;
  const axes = mapping.broadcast ? [mapping.broadcast.axis] : mapping.axes.toReversed();
  let refusal: string | undefined;
  for (const axis of axes.filter((free) => outputsOf(kernel).every(({ along }) => along !== free))) {
    const columns = get(mapping.size, axis);
    const part = linearPart(kernel, axis);
    const encoded = typeof part === 'string' ? part : encodeKernel(part, axis, sumsIn(part, BigInt(columns)));
    const beatAxis = mapping.axes.find((other) => other !== axis);
    if (typeof encoded !== 'string')
      return { array: topologyOf(kernel, orient(kernel, mapping, beatAxis)), axis, columns };
    refusal ??= encoded;
  }
  return refusal ?? 'an output runs along every axis of the array, so no results stand side by side to be summed';
}

interface ColumnPlace {
  readonly name: string;
  /** Which of the check columns it is, from 0. */
  readonly index: number;
}

export function checkColumn(sums: Summable, encoded: Kernel, { name, index }: ColumnPlace): CheckColumn {
  const { array, columns } = sums;
  const lastColumn = array.cells.filter(({ site }) => site.at(-1) === columns - 1);
  const cells = lastColumn.map(({ site, offset }) => ({ site: site.with(-1, columns + index), offset }));
  const kernel = { ...encoded, name: `${array.kernel.name}'s check column` };
  return {
    ...sums,
    name,
    topology: { ...array, kernel, cells, mapping: { ...array.mapping, packing: undefined } },
    lastColumn,
  };
}

export function laneGroups({ array, topology }: CheckColumn, stream: Stream): LaneGroup[] {
  const lanes = laneCells(array, stream).map((cell, lane) => ({ cell, lane }));
  const rows = [...groupBy(lanes, ({ cell }) => cell.site.slice(0, -1).join()).values()];
  return laneCells(topology, stream).map((check, row) => ({ check, lanes: at(rows, row) }));
}

/** The inputs that all columns share. */
export function sharedInputs({ array, axis }: Summable): Stream[] {
  return inputsOf(array.kernel).filter(({ along }) => along === axis);
}

/** The inputs that differ between columns, and so are summed. */
export function summedInputs({ array, axis }: Summable): Stream[] {
  return inputsOf(array.kernel).filter(({ along }) => along !== axis);
}

/** A stream as the check column has it. */
export function checkStream({ topology }: CheckColumn, { name }: Stream): Stream {
  return named(topology.kernel.streams, name);
}

/** The real columns. PEs that take an operand in the same cycle must each keep their own register for it. */
export function checkedArray(topology: Topology): SystolicArray {
  const array = projectedArray(topology);
  return topology.mapping.broadcast ? keptApart(array) : array;
}

export function checkArray({ topology, name }: CheckColumn): SystolicArray {
  return projectedArray(topology, `${name}_`);
}

/** Adds outlets through which a scheme observes the array. */
export function withTaps(array: SystolicArray, taps: readonly Outlet[]): SystolicArray {
  return { ...array, outlets: [...array.outlets, ...taps] };
}

/** Gives a check column the shared inputs as they enter the last real one. */
export function sharedTaps(column: CheckColumn): Outlet[] {
  return sharedInputs(column).flatMap((stream) =>
    column.lastColumn.map((cell, row) => ({
      signal: laneAt(stream, at(column.topology.cells, row).site),
      source: entering(column.array, stream, cell),
      at: cell.offset,
    })),
  );
}
