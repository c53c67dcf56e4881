import { alarmKey } from '../../array/causes.js';
import { dataType, splitLanes, streamLayout } from '../../array/layout.js';
import { committedLanes } from '../../array/shell/collector.js';
import { at } from '../../base/collections.js';
import { Part } from '../../hdl/assemble.js';
import { anyOf, pairUp } from '../../hdl/logic.js';
import type { Module } from '../../hdl/module.js';
import { bitsFor, bool } from '../../hdl/type.js';
import type { Bit, Value } from '../../hdl/value.js';
import type { Stream } from '../../kernel/kernel.js';
import { laneGroups } from './column.js';
import type { CheckColumn } from './column.js';

// With the alarm's register and the error latch, five stages stay within the 8 cycles that the guarantee allows.
const MAX_STAGES = 5;
const LEVELS_PER_STAGE = 2;

/** Whether `lanes` failed to add up to `check` in a cycle when `valid` was high. It runs on through any stall. */
function mismatch(m: Part, lanes: readonly Value[], check: Value, valid: Bit): Bit {
  const { type } = check;
  const perStage = Math.max(LEVELS_PER_STAGE, Math.ceil(bitsFor(lanes.length + 1) / MAX_STAGES));
  // The check value is the last term, and stays the last: the one sum that it joins is a subtraction.
  let terms = [...lanes, check].map((value) => ({ value, negative: value === check }));
  let counts = valid;
  for (let level = 1; terms.length > 1; level++) {
    terms = pairUp(terms, (left, right) => ({
      value: left.value[right.negative ? 'sub' : 'add'](right.value).wrap(type),
      negative: false,
    }));
    if (level % perStage !== 0 || terms.length === 1) continue;
    terms = terms.map(({ value, negative }, index) => ({
      value: m.register(`level_${level}_${index}`, type, { reset: 'none' }).set(value),
      negative,
    }));
    counts = m.register(`level_${level}_valid`, bool).set(counts);
  }
  return counts.and(at(terms, 0).value.any());
}

/** Compares an output with the check column at the port itself, so that no register is left after the check. */
export function audit(column: CheckColumn, stream: Stream): Module {
  const about = `Checks that the lanes of ${stream.name} add up to the check column's result.`;
  const m = new Part(`${stream.name}_audit`, { about });
  const layout = streamLayout(column.array, stream);
  const atPort = splitLanes(layout, m.read(`${layout.port}_tdata`, dataType(layout)));
  const checks = committedLanes(m, column.plan, stream);
  const alarms = laneGroups(column, stream).map(({ lanes }, group) => {
    const values = lanes.map(({ lane }) => at(atPort, lane));
    return mismatch(m, values, at(checks, group), m.flag(`${layout.port}_tvalid`));
  });
  return m.finish({ [alarmKey('fault')]: m.register('alarm', bool).set(anyOf(alarms)) });
}
