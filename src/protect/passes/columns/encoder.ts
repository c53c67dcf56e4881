import { laneAt } from '../../../array/index.js';
import type { Module } from '../../../hdl/index.js';
import { Part } from '../../../hdl/signals/index.js';
import type { Stream } from '../../../kernel/index.js';
import type { StreamingShell } from '../../../shell/index.js';
import { ADDER_LEVELS, stagedSum, weighted } from '../../codes/adder-tree.js';
import { checkStream, laneGroups, type WeightedColumn } from './column.js';

/** Adds up an input's lanes as they enter the array, each less its `dropped` low bits, to feed a check column. */
export function encoder(shell: StreamingShell, column: WeightedColumn, stream: Stream, dropped: number = 0): Module {
  const m = new Part(`${column.name}_${stream.name}_encoder`, `Sums the lanes of ${stream.name} for a check column.`);
  const summed = checkStream(column, stream);
  for (const { check, lanes } of laneGroups(column, stream)) {
    const terms = lanes.map(({ cell }) => ({
      item: m.read(laneAt(stream, cell.site)).shr(dropped),
      stage: cell.offset,
    }));
    const timing = { to: check.offset, levels: ADDER_LEVELS, type: summed.type, move: shell.movesIn(m) };
    m.drive(laneAt(summed, check.site), stagedSum(m, `${stream.name}_check`, weighted(terms, column.weights), timing));
  }
  return m.finish();
}
