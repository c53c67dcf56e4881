import type { Blueprint } from '../../array/blueprint.js';
import { floorplan, laneCells, laneKey } from '../../array/floorplan.js';
import type { Cell, Floorplan } from '../../array/floorplan.js';
import { orient } from '../../array/mapping.js';
import type { Tap } from '../../array/mesh.js';
import { at, get, groupBy } from '../../base/collections.js';
import { inputsOf, outputsOf } from '../../kernel/kernel.js';
import type { Kernel, Stream } from '../../kernel/kernel.js';
import { irregularityOf } from '../../kernel/regularity.js';
import { encodeKernel, sumsIn } from './encode.js';

export const NEEDS_PROJECTION = 'its mapping fixes every extent, and this scheme needs a projection';

/** An array whose last axis is the one that is summed. */
export interface Summable {
  readonly array: Floorplan;
  readonly axis: string;
  readonly columns: number;
}

/** One more column beside the array, which works on sums. */
export interface CheckColumn extends Summable {
  /** What the names of its modules start with. */
  readonly name: string;
  readonly plan: Floorplan;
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

/** The array on the first axis that can be summed, trying first the one that leaves the packets as they are. */
export function summable({ plan, timetable }: Pick<Blueprint, 'plan' | 'timetable'>): Summable | string {
  if (!plan) return timetable ? NEEDS_PROJECTION : 'it is no uniform recurrence, so there are no sums to check';
  const { kernel, mapping } = plan;
  const irregularity = irregularityOf(kernel);
  if (irregularity !== undefined) return `a check column needs a regular kernel, but ${irregularity}`;
  const axes = mapping.broadcast ? [mapping.broadcast.axis] : mapping.axes.toReversed();
  let refusal: string | undefined;
  for (const axis of axes.filter((free) => outputsOf(kernel).every(({ along }) => along !== free))) {
    const columns = get(mapping.size, axis);
    const encoded = encodeKernel(
      kernel,
      axis,
      sumsIn(kernel, BigInt(columns), ({ type }) => type.width),
    );
    const beatAxis = mapping.axes.find((other) => other !== axis);
    if (typeof encoded !== 'string')
      return { array: floorplan(kernel, orient(kernel, mapping, beatAxis)), axis, columns };
    refusal ??= encoded;
  }
  return refusal ?? 'an output runs along every axis of the array, so no results stand side by side to be summed';
}

export interface Placement {
  readonly name: string;
  /** Which of the check columns it is, from 0. */
  readonly index: number;
  /** The stages by which it trails the last real column. */
  readonly lag?: number;
}

export function checkColumn(sums: Summable, encoded: Kernel, { name, index, lag = 0 }: Placement): CheckColumn {
  const { array, columns } = sums;
  const lastColumn = array.cells.filter(({ site }) => site.at(-1) === columns - 1);
  const cells = lastColumn.map(({ site, offset }) => ({ site: site.with(-1, columns + index), offset: offset + lag }));
  const kernel = { ...encoded, name: `${array.kernel.name}'s check column` };
  return { ...sums, name, plan: { ...array, kernel, cells }, lastColumn };
}

export function laneGroups({ array, plan }: CheckColumn, stream: Stream): LaneGroup[] {
  const lanes = laneCells(array, stream).map((cell, lane) => ({ cell, lane }));
  const rows = [...groupBy(lanes, ({ cell }) => cell.site.slice(0, -1).join()).values()];
  return laneCells(plan, stream).map((check, row) => ({ check, lanes: at(rows, row) }));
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
export function checkStream({ plan }: CheckColumn, { name }: Stream): Stream {
  return at(
    plan.kernel.streams.filter((stream) => stream.name === name),
    0,
  );
}

/** Gives a check column the shared inputs as they enter the last real one. */
export function sharedTaps(column: CheckColumn): Tap[] {
  return sharedInputs(column).flatMap((stream) =>
    column.lastColumn.map((cell, row) => ({ stream, cell, key: laneKey(stream, at(column.plan.cells, row)) })),
  );
}
