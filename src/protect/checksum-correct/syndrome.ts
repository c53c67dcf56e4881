import { laneKey, outputStage, resultStage } from '../../array/floorplan.js';
import { Outlet } from '../../array/shell/collector.js';
import { carry } from '../../array/shell/strobes.js';
import { at } from '../../base/collections.js';
import { Part } from '../../hdl/assemble.js';
import type { Module } from '../../hdl/module.js';
import { uint } from '../../hdl/type.js';
import type { Type } from '../../hdl/type.js';
import type { Value } from '../../hdl/value.js';
import type { Stream } from '../../kernel/kernel.js';
import { checkStream, laneGroups } from '../columns/column.js';
import type { CheckColumn, WeightedColumn } from '../columns/column.js';
import { ADDER_LEVELS } from '../columns/encoder.js';
import { addend, stagedSum, weighted } from '../columns/staged.js';

/** Stages from a complete syndrome to the commit point: one to register it, and one to find the lane. */
export const STAGES_TO_LOCATE = 2;

export function syndromeKey({ name }: CheckColumn, stream: Stream, row: number): string {
  return `${stream.name}:${name}_syndrome_${row}`;
}

export function syndromeType(column: CheckColumn, stream: Stream): Type {
  return uint(checkStream(column, stream).type.width);
}

/** By how much an output's weighted lanes exceed a check column's result, a stage before the commit point. */
export function syndromes(column: WeightedColumn, stream: Stream): Module {
  const { array, plan, name, weights } = column;
  const m = new Part(`${name}_${stream.name}_syndrome`, {
    about: `The weighted sum of ${stream.name}, less its check.`,
  });
  const outlet = new Outlet(m, array, stream);
  const [results, checked, type] = [outlet.results(), checkStream(column, stream), syndromeType(column, stream)];
  const to = outputStage(array, stream) - STAGES_TO_LOCATE;
  const rows = laneGroups(column, stream).map(({ check, lanes }, row): [string, Value] => {
    const values = lanes.map(({ lane }) => at(results, lane)).map(({ value, stage }) => ({ item: value, stage }));
    const own = {
      item: addend(m.read(laneKey(stream, check), checked.type), true),
      stage: check.offset + resultStage(plan),
    };
    const sum = stagedSum(m, 'sum', [...weighted(values, weights), own], {
      to,
      levels: ADDER_LEVELS,
      type,
      move: outlet.move,
    });
    return [syndromeKey(column, stream, row), carry(m, 'syndrome', sum, to, to + 1, outlet.move)];
  });
  return m.finish(Object.fromEntries(rows));
}
