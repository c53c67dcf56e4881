import { at, count, get } from '../../../base/index.js';
import { constant, HIGH, type Module, type Value } from '../../../hdl/index.js';
import { numberType } from '../../../kernel/index.js';
import { ColumnPart, EDGES, operandOf } from '../../../mapping/index.js';
import { entriesAt } from './input-store.js';
import type { Crossing, Launch } from './launcher.js';
import type { SlotShell } from './shell.js';

function edges(shell: SlotShell): Module {
  const { plan, steps: layout, launcher } = shell;
  const { kernel, steps, columns, spans } = plan;
  const m = new ColumnPart(plan, 'edges', 'Brings each column to its first PE, and rounds those that never lead.');
  for (const column of count(columns))
    m.drive(EDGES.entering(plan, column), entriesAt(m, shell, launcher.entrance(column), column));

  const finished = count(columns - steps).map((index) => {
    const time = layout.exitTime(steps + index);
    const isDue = shell.send(m, shell.window(time)).and(shell.send(m, shell.holds(HIGH, time)));
    return operandOf(m, m.read(EDGES.leaving(plan, steps + index)), isDue);
  });
  for (const [name, extract] of Object.entries(kernel.outputs)) {
    const { first, length } = get(spans, extract.columns);
    for (const lane of count(first < steps ? 0 : length))
      m.drive(EDGES.port(name, kernel.type, lane), at(finished, first + lane - steps));
  }
  return m.finish();
}

/** A whole job in each slot. */
export const launchJobs: Launch = (shell, isReady) => {
  const { plan, steps: layout, sequencer } = shell;
  const numbered = (number: number): Value => constant(number, numberType(plan.columns));
  const crossing = (time: number, column: number): Crossing => ({ time, passes: HIGH, column: numbered(column) });
  return {
    launches: sequencer.wraps.and(isReady).named('launches'),
    ...{ starts: HIGH, endsInputs: HIGH, ends: HIGH },
    entrance: (column) => crossing(layout.entranceTime(column), column),
    exit: (column) => crossing(layout.exitTime(column), column),
    ranks: crossing(layout.ranksTime, plan.steps - 1),
    holds: (_condition, _site, time) => shell.holds(HIGH, time),
    step: (site) => numbered(at(site, 0)),
    edges: () => edges(shell),
  };
};
