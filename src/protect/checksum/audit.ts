import { mergeAlarms } from '../../array/alarms.js';
import type { Alarm, Monitor } from '../../array/alarms.js';
import { dataType, splitLanes, streamLayout } from '../../array/layout.js';
import { Outlet } from '../../array/shell/collector.js';
import { Strobes, token } from '../../array/shell/strobes.js';
import { at, count } from '../../base/collections.js';
import { Part } from '../../hdl/assemble.js';
import { STICKY } from '../../hdl/reports.js';
import { anyOf, HIGH } from '../../hdl/logic.js';
import type { Module } from '../../hdl/module.js';
import { bitsFor, bool, uint } from '../../hdl/type.js';
import { concat } from '../../hdl/value.js';
import type { Bit, Value } from '../../hdl/value.js';
import type { Stream } from '../../kernel/kernel.js';
import { checkStream, laneGroups } from '../columns/column.js';
import { ADDER_LEVELS } from '../columns/encoder.js';
import { addend, stagedSum, stageOfResult, weighted } from '../columns/staged.js';
import type { Addend, Staged } from '../columns/staged.js';
import { AUDIT_STAGES } from '../guarantees.js';
import type { Code } from './code.js';
import { columnChecks } from './locate.js';
import { exceeds } from './precision.js';
import type { Comparison } from './precision.js';

/** Whether addends missed zero in a cycle when `valid` was high. It runs on through any stall, as long as for `terms`. */
export function mismatch(
  m: Part,
  addends: readonly Staged<Addend>[],
  check: Comparison,
  validAt: (stage: number) => Bit,
  terms: number = addends.length,
): Bit {
  const levels = Math.max(ADDER_LEVELS, Math.ceil(bitsFor(terms) / AUDIT_STAGES));
  const to = stageOfResult(
    count(terms).map((term) => addends[term]?.stage ?? 0),
    levels,
  );
  const residual = stagedSum(m, 'residual', addends, { to, levels, type: uint(check.bits), move: () => HIGH });
  return validAt(to).and(exceeds(residual, check));
}

/** Compares an output with the check columns at the port itself, so that no register is left after the check. */
export function audit(code: Code, stream: Stream, monitor: Monitor): Module {
  const { outer, columns, precision } = code;
  const name = `${stream.name}_audit`;
  const m = new Part(name, { about: `Checks that the lanes of ${stream.name} add up to the check columns' results.` });
  const layout = streamLayout(outer, stream);
  const lanes = splitLanes(layout, m.read(`${layout.port}_tdata`, dataType(layout)));
  // Sums that have overflowed still agree in their low bits, but not within a threshold.
  const valid = precision.dropped > 0 ? new Strobes(m, outer).stream('sound', stream) : m.flag(`${layout.port}_tvalid`);
  const validAt = token(m, 'valid', valid, 0, () => HIGH);
  const checks = columns.map((column): Value[] => {
    const outlet = new Outlet(m, column.plan, stream);
    const results = outlet.results(checkStream(column, stream));
    return results.map(({ value, stage }, row) => outlet.commit(`${column.name}_${row}`, value, stage));
  });

  const rows = columns.flatMap((column, index) =>
    laneGroups(column, stream).map((group, row) => {
      const values = group.lanes.map(({ lane }) => ({ item: at(lanes, lane).shr(precision.dropped), stage: 0 }));
      const addends = [
        ...weighted(values, column.weights),
        { item: addend(at(at(checks, index), row), true), stage: 0 },
      ];
      return mismatch(m, addends, code.rowCheck(stream, column), validAt);
    }),
  );
  const alarm = m.register('alarm', bool).set(anyOf([...rows, monitor.test(m, name)]));
  const { trailer } = outer;
  const wrong = trailer ? columnChecks(m, code, stream, { lanes, checks, trailer }, monitor) : [];
  return m.finish({
    ...mergeAlarms([
      ...wrong.map((flag, column): Alarm => [monitor.key('fault', `column_${column}`), flag]),
      [monitor.key('fault', name), alarm],
    ]),
    ...(trailer && { [`${STICKY}faulty_columns`]: concat(wrong) }),
  });
}
