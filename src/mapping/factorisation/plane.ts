import { constantSource, type Pe, type Source, type SystolicArray, type Variant } from '../../array/index.js';
import { at, count, get, misuse } from '../../base/index.js';
import { outputPort } from '../../hdl/index.js';
import { KEYS, numberType } from '../../kernel/index.js';
import { MAX_CELLS } from '../common.js';
import { innerPe } from './inner-pe.js';
import { leadPe } from './lead-pe.js';
import { START, type StepPlan } from './plan.js';
import { EDGES, StepLinks, type StepArray } from './step-array.js';

function timeAt({ times }: StepPlan, step: number, column: number): number {
  return START + step * times.slot + column - step;
}

function arrayOf(plan: StepPlan): SystolicArray {
  const [{ kernel, steps, columns, spans }, links] = [plan, new StepLinks(plan)];
  const lead = { kind: 'module', module: leadPe(plan, false) } as const;
  const token = outputPort(lead.module, 'token').type;
  const inner = [true, false].map((forwards): Variant => ({
    kind: 'module',
    module: innerPe(plan, { token, mayIdle: false, keeps: false, forwards }),
  }));
  const peAt = (step: number, column: number): Pe => {
    const entry: Source =
      step > 0 ? links.column([step - 1, column]) : { kind: 'input', signal: EDGES.entering(plan, column) };
    const rank = step > 0 ? links.result([step - 1, step - 1], 'rank') : constantSource(numberType(steps));
    const place = { site: [step, column], time: timeAt(plan, step, column) };
    if (column === step) return { ...place, variant: lead, inputs: { entry, rank } };
    return {
      ...place,
      variant: at(inner, Number(column === columns - 1)),
      inputs: { entry, ...links.step([step, column - 1]) },
    };
  };
  const pes = count(steps).flatMap((step) => count(columns - step).map((distance) => peAt(step, step + distance)));
  const led = Object.entries(kernel.outputs).filter(([, extract]) => get(spans, extract.columns).first < steps);
  return links.array({
    about: `The PEs of ${kernel.name}: a row for each step, from its leading column on.`,
    pes,
    outlets: [
      ...led.flatMap(([name]) =>
        count(steps).map((lane) =>
          links.outlet(EDGES.port(name, kernel.type, lane), links.result([lane, lane], KEYS.output(name))),
        ),
      ),
      ...count(columns - steps).map((lane) =>
        links.outlet(EDGES.leaving(plan, steps + lane), links.column([steps - 1, steps + lane])),
      ),
      ...links.ranks([steps - 1, steps - 1]),
    ],
    operations: () => pes.map(({ site }) => ({ site, time: at(site, 0), point: site })),
  });
}

/** The triangle: a PE for each column of each step. A whole job goes in with each slot. */
export function stepPlane(plan: StepPlan): StepArray {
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
    entranceTime: (column) => timeAt(plan, 0, column),
    exitTime: (column) =>
      column < steps ? timeAt(plan, column, column) + times.update + 1 : timeAt(plan, steps, column),
    ranksTime: timeAt(plan, steps - 1, steps - 1) + times.lead,
    array: () => arrayOf(plan),
  };
}
