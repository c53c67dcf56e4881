import { laneCells } from '../../array/floorplan.js';
import type { Cell, Floorplan } from '../../array/floorplan.js';
import { at, get, groupBy } from '../../base/collections.js';
import type { Kernel, Stream } from '../../kernel/kernel.js';

/** One more column beside the array, which works on sums and keeps time with the last real column. */
export interface CheckColumn {
  readonly array: Floorplan;
  /** The axis that is summed. It is the array's last. */
  readonly axis: string;
  readonly plan: Floorplan;
  /** The real cells that the check cells stand beside, in the same order. */
  readonly lastColumn: readonly Cell[];
}

/** The lanes of a stream that add up to one lane of the check column. */
export interface LaneGroup {
  readonly check: Cell;
  readonly lanes: readonly { readonly lane: number; readonly cell: Cell }[];
}

export function checkColumn(array: Floorplan, axis: string, encoded: Kernel): CheckColumn {
  const columns = get(array.mapping.size, axis);
  const lastColumn = array.cells.filter(({ site }) => site.at(-1) === columns - 1);
  const cells = lastColumn.map(({ site, offset }) => ({ site: site.with(-1, columns), offset }));
  return { array, axis, plan: { ...array, kernel: encoded, cells }, lastColumn };
}

export function laneGroups({ array, plan }: CheckColumn, stream: Stream): LaneGroup[] {
  const lanes = laneCells(array, stream).map((cell, lane) => ({ cell, lane }));
  const rows = [...groupBy(lanes, ({ cell }) => cell.site.slice(0, -1).join()).values()];
  return laneCells(plan, stream).map((check, row) => ({ check, lanes: at(rows, row) }));
}
