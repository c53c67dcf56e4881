import { laneKey } from '../../array/floorplan.js';
import { Strobes } from '../../array/shell/strobes.js';
import { Part } from '../../hdl/assemble.js';
import type { Module } from '../../hdl/module.js';
import type { Value } from '../../hdl/value.js';
import type { Stream } from '../../kernel/kernel.js';
import { checkStream, laneGroups } from './column.js';
import type { CheckColumn } from './column.js';
import { stagedSum, weighted } from './staged.js';

/** Levels of adders between two registers of a checker, which keeps it quicker than a PE. */
export const ADDER_LEVELS = 2;

/** Adds up an input's lanes as they enter the array, each less its `dropped` low bits, to feed a check column. */
export function encoder(column: CheckColumn, stream: Stream, weights: readonly bigint[], dropped: number = 0): Module {
  const about = `Sums the lanes of ${stream.name} for a check column.`;
  const m = new Part(`${column.name}_${stream.name}_encoder`, { about });
  const { move } = new Strobes(m, column.array);
  const { type } = checkStream(column, stream);
  const sums = laneGroups(column, stream).map(({ check, lanes }): [string, Value] => {
    const entering = lanes.map(({ cell }) => ({
      item: m.read(laneKey(stream, cell), stream.type).shr(dropped),
      stage: cell.offset,
    }));
    const schedule = { to: check.offset, levels: ADDER_LEVELS, type, move };
    return [laneKey(stream, check), stagedSum(m, 'sum', weighted(entering, weights), schedule)];
  });
  return m.finish(Object.fromEntries(sums));
}
