import { at, count, get, mapValues, own } from '../../base/collections.js';
import { plural } from '../../base/words.js';
import { ringCounter } from '../../hdl/counter.js';
import { outputPort } from '../../hdl/module.js';
import type { Module } from '../../hdl/module.js';
import { stored } from '../../hdl/retime.js';
import { select } from '../../hdl/value.js';
import type { Bit, Value } from '../../hdl/value.js';
import { keptType, KEYS } from '../../kernel/factorisation/cells.js';
import { portLaneKey } from './arrangement.js';
import type { Arranger, Crossing, Task } from './arrangement.js';
import { bandLauncher, bandsOf, slotsIn } from './bands.js';
import type { BandLauncher, Bands } from './bands.js';
import { SlotControl, START } from './control.js';
import { Frame } from './frame.js';
import type { Seating } from './frame.js';
import { innerPe } from './inner-pe.js';
import { entriesAt } from './input-store.js';
import { leadPe } from './lead-pe.js';
import { columnCycles } from './plan.js';
import type { StepPlan } from './plan.js';

type LineControl = SlotControl<BandLauncher>;

function timeAt({ times }: StepPlan, position: number): number {
  return START + position * times.hop;
}

function crossing({ launcher }: LineControl, time: number, passes: Bit): Crossing {
  return { time, passes, column: launcher.column };
}

/** Holds the columns that a band leaves for the next. In the first band it passes on the `fresh` ones from the inputs. */
function fifo(control: LineControl, { inner, width }: Bands): Module {
  const { plan, launcher } = control;
  const m = new Frame(plan, 'fifo', { role: 'skew', about: 'Keeps the rest of the matrix from one band to the next.' });
  const [kept, depth] = [keptType(plan.kernel), Math.max(2, (plan.columns - width) * plan.rows)];
  const due = (tag: Bit, time: number): Bit => control.window(time).and(control.holds(tag, time));
  const pointer = (name: string, moves: Bit): Value => control.send(m, ringCounter(control.m, name, depth, moves));
  const writes = due(launcher.waits, timeAt(plan, inner)).named('fifo_writes');
  const word = m.encoded('entry', m.read('entry', plan.link).wrap(kept));
  const memory = m.memory('entries', word.type, depth);
  memory.write(pointer('fifo_tail', writes), word, { when: control.send(m, writes) });
  const read = stored(m, 'read', memory.read(pointer('fifo_head', due(launcher.returns, START - 1))));
  const returns = control.send(m, due(launcher.returns, START).named('fifo_returns'));
  return m.finish({
    entry: select(
      returns,
      m.decoded('entry', read, kept, () => returns),
      m.read('fresh', plan.link),
    ),
  });
}

function mesh(control: LineControl, bands: Bands): Module {
  const { plan, launcher } = control;
  const { kernel, columns, spans, steps } = plan;
  const m = new Frame(plan, 'mesh', {
    about: `The PEs of ${kernel.name}. Columns move towards the one that leads, and its tokens and multipliers against them.`,
  });
  const seat = (position: number): Seating =>
    control.seating(m, {
      time: timeAt(plan, position),
      site: [position],
      holds: (condition, time) => {
        if (condition !== 'works') return control.holds(launcher[condition], time);
        const isReached = control.tag(launcher.reach, time).ge(bands.inner - position);
        return control.holds(launcher.real, time).and(isReached).named('works');
      },
      step: (time) => control.tag(launcher.column, time),
    });
  const lead = leadPe(plan, true);
  const [token, keeps] = [outputPort(lead, 'token').type, columns > bands.width + 1];
  const kinds = [false, true].map((forwards) => innerPe(plan, { token, mayIdle: true, keeps, forwards }));
  const modules = [...count(bands.inner).map((position) => at(kinds, Number(position > 0))), lead];
  const cells = modules.map((module, position) => m.seated(module, seat(position)));

  const last = cells.at(-2)?.outputs.entry;
  const fresh = entriesAt(m, control, crossing(control, START, launcher.isFresh));
  const first =
    last && bands.firsts.length > 1 ? get(m.add(fifo(control, bands), { entry: last, fresh }), 'entry') : fresh;
  cells.forEach((cell, position) =>
    cell.link({ ...cells[position + 1]?.outputs, entry: cells[position - 1]?.outputs.entry ?? first }),
  );

  const results = at(cells, bands.inner).outputs;
  const lanes = mapValues(kernel.outputs, (extract, name) =>
    get(results, get(spans, extract.columns).first < steps ? KEYS.output(name) : 'operand'),
  );
  const rank = own(results, 'rank');
  return m.finish({
    ...Object.fromEntries(Object.entries(lanes).map(([name, value]) => [portLaneKey(name, 0), value])),
    ...(rank && { rank }),
  });
}

function tasksOf(plan: StepPlan, bands: Bands): Task[] {
  let start = 0;
  return bands.firsts.flatMap((first) => {
    const [launch, bandSteps] = [start, Math.min(bands.width, plan.steps - first)];
    start += slotsIn(plan, bands, first);
    return count(plan.columns - first).flatMap((place) => {
      const reach = Math.min(place, bandSteps);
      return count(reach + Number(place < bandSteps)).map((step) => {
        const position = bands.inner - reach + step;
        return { site: [position], slot: launch + place + position, step: first + step, column: first + place };
      });
    });
  });
}

/**
 * Maslennikowa's third array. A column takes its steps in the last PEs of the line, and so always reaches the divider
 * just as it has to lead. A matrix with more steps than the line has PEs goes round again, through a FIFO.
 */
export const line: Arranger = (plan) => {
  const { columns, steps, times } = plan;
  const bands = bandsOf(plan);
  const end = timeAt(plan, bands.inner);
  const exitTime = (column: number): number => (column < steps ? end + times.update + 1 : end);
  return {
    about: `a line with one divider${bands.firsts.length > 1 ? `, in ${plural(bands.firsts.length, 'band')} through a FIFO` : ''}`,
    pes: bands.inner + 1,
    isSerial: true,
    slots: bands.firsts.reduce((total, first) => total + slotsIn(plan, bands, first), 0),
    inputSlots: columns,
    lastRead: START + columnCycles(plan),
    lastWrite: exitTime(columns - 1) + columnCycles(plan),
    tasks: () => tasksOf(plan, bands),
    wire: (stores) => {
      const control = new SlotControl(plan, stores, (...given) => bandLauncher(plan, bands, ...given));
      const { isFresh, leads, finishes } = control.launcher;
      return {
        control,
        entrance: () => crossing(control, START, isFresh),
        exit: (column) => crossing(control, exitTime(column), column < steps ? leads : finishes),
        ranks: crossing(control, end + times.lead, leads),
        mesh: () => mesh(control, bands),
      };
    },
  };
};
