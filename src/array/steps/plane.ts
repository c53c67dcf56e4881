import { at, count, get, own } from '../../base/collections.js';
import type { Dictionary } from '../../base/collections.js';
import { misuse } from '../../base/origin.js';
import { HIGH } from '../../hdl/logic.js';
import { outputPort } from '../../hdl/module.js';
import type { Module } from '../../hdl/module.js';
import { constant } from '../../hdl/value.js';
import type { Value } from '../../hdl/value.js';
import { KEYS } from '../../kernel/factorisation/cells.js';
import { numberType } from '../../kernel/factorisation/sized.js';
import { MAX_CELLS } from '../common.js';
import { portLaneKey } from './arrangement.js';
import type { Arranger, Crossing, Task } from './arrangement.js';
import { SlotControl, START } from './control.js';
import { Frame } from './frame.js';
import type { Seating } from './frame.js';
import { innerPe } from './inner-pe.js';
import { entriesAt } from './input-store.js';
import { leadPe } from './lead-pe.js';
import { columnCycles } from './plan.js';
import type { StepPlan } from './plan.js';
import { operandOf } from './rounder.js';

function timeAt({ times }: StepPlan, step: number, column: number): number {
  return START + step * times.slot + column - step;
}

function exitTime(plan: StepPlan, column: number): number {
  return column < plan.steps ? timeAt(plan, column, column) + plan.times.update + 1 : timeAt(plan, plan.steps, column);
}

function crossing(plan: StepPlan, time: number, column: number): Crossing {
  return { time, passes: HIGH, column: constant(column, numberType(plan.columns)) };
}

function mesh(control: SlotControl): Module {
  const { plan } = control;
  const { kernel, steps, columns, spans } = plan;
  const m = new Frame(plan, 'mesh', {
    about: `The PEs of ${kernel.name}: a row for each step, from its leading column on.`,
  });
  const lead = leadPe(plan, false);
  const token = outputPort(lead, 'token').type;
  const inner = [true, false].map((forwards) => innerPe(plan, { token, mayIdle: false, keeps: false, forwards }));
  const seat = (step: number, column: number): Seating =>
    control.seating(m, {
      time: timeAt(plan, step, column),
      site: [step, column],
      holds: (_, time) => control.holds(HIGH, time),
      step: () => constant(step, numberType(columns)),
    });

  const entries = count(columns).map((column) =>
    entriesAt(m, control, crossing(plan, timeAt(plan, 0, column), column), column),
  );
  const leads: Dictionary<Value>[] = [];
  for (const step of count(steps)) {
    const rank = leads.at(-1)?.rank ?? constant(0, numberType(steps));
    let neighbour = m.add(lead, { entry: at(entries, step), rank }, seat(step, step));
    leads.push(neighbour);
    for (let column = step + 1; column < columns; column++) {
      neighbour = m.add(
        at(inner, Number(column === columns - 1)),
        { ...neighbour, entry: at(entries, column) },
        seat(step, column),
      );
      entries[column] = get(neighbour, 'entry');
    }
  }
  const finished = entries.slice(steps).map((entry, index) => {
    const time = exitTime(plan, steps + index);
    return operandOf(m, entry, control.send(m, control.window(time)).and(control.send(m, control.holds(HIGH, time))));
  });
  const lanes = Object.entries(kernel.outputs).flatMap(([name, extract]) => {
    const { first, length } = get(spans, extract.columns);
    return count(length).map((lane) => {
      const value = first < steps ? get(at(leads, lane), KEYS.output(name)) : at(finished, first + lane - steps);
      return [portLaneKey(name, lane), value] as const;
    });
  });
  const rank = own(at(leads, steps - 1), 'rank');
  return m.finish({ ...Object.fromEntries(lanes), ...(rank && { rank }) });
}

/** The triangle: a PE for each column of each step. A whole job goes in with each slot. */
export const plane: Arranger = (plan) => {
  const { steps, columns, times } = plan;
  const pes = steps * columns - (steps * (steps - 1)) / 2;
  if (pes > MAX_CELLS)
    throw misuse(`an array may have at most ${MAX_CELLS} PEs, and this one has ${pes}. Take the linear array.`);
  return {
    about: 'a triangle with a divider for each step',
    pes,
    isSerial: false,
    slots: 1,
    inputSlots: 1,
    lastRead: timeAt(plan, 0, columns - 1) + columnCycles(plan),
    lastWrite: Math.max(...count(columns).map((column) => exitTime(plan, column))) + columnCycles(plan),
    tasks: () =>
      count(steps).flatMap((step) =>
        count(columns - step).map((distance): Task => ({
          site: [step, step + distance],
          slot: step,
          step,
          column: step + distance,
        })),
      ),
    wire: (stores) => {
      const control = new SlotControl(plan, stores, (_, wraps, isReady) => ({
        launches: wraps.and(isReady).named('launches'),
        ...{ starts: HIGH, endsInputs: HIGH, ends: HIGH },
      }));
      return {
        control,
        entrance: (column) => crossing(plan, timeAt(plan, 0, column), column),
        exit: (column) => crossing(plan, exitTime(plan, column), column),
        ranks: crossing(plan, timeAt(plan, steps - 1, steps - 1) + times.lead, steps - 1),
        mesh: () => mesh(control),
      };
    },
  };
};
