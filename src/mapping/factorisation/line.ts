import type { Computation, Pe, SystolicArray, Variant } from '../../array/index.js';
import { at, count, get, plural } from '../../base/index.js';
import { outputPort } from '../../hdl/index.js';
import { KEYS } from '../../kernel/index.js';
import { bandsOf, slotsIn, type Bands } from './bands.js';
import { innerPe } from './inner-pe.js';
import { leadPe } from './lead-pe.js';
import { START, type StepPlan } from './plan.js';
import { EDGES, StepLinks, type StepArray } from './step-array.js';

/** When an item reaches the PE at a position of the line. */
export function timeInLine({ times }: StepPlan, position: number): number {
  return START + position * times.hop;
}

function operationsOf(plan: StepPlan, bands: Bands): Computation[] {
  let start = 0;
  return bands.firsts.flatMap((first) => {
    const [launch, bandSteps] = [start, Math.min(bands.width, plan.steps - first)];
    start += slotsIn(plan, bands, first);
    return count(plan.columns - first).flatMap((place) => {
      const reach = Math.min(place, bandSteps);
      return count(reach + Number(place < bandSteps)).map((step) => {
        const position = bands.inner - reach + step;
        return { site: [position], time: launch + place + position, point: [first + step, first + place] };
      });
    });
  });
}

function arrayOf(plan: StepPlan, bands: Bands): SystolicArray {
  const [{ kernel, columns, spans, steps }, links, end] = [plan, new StepLinks(plan), [bands.inner]];
  const lead = leadPe(plan, true);
  const [token, keeps] = [outputPort(lead, 'token').type, columns > bands.width + 1];
  const inner = [false, true].map((forwards): Variant => ({
    kind: 'module',
    module: innerPe(plan, { token, mayIdle: true, keeps, forwards }),
  }));
  const pes = count(bands.inner + 1).map((position): Pe => ({
    site: [position],
    time: timeInLine(plan, position),
    variant: position < bands.inner ? at(inner, Number(position > 0)) : { kind: 'module', module: lead },
    inputs: {
      ...(position < bands.inner && links.step([position + 1])),
      entry: position > 0 ? links.column([position - 1]) : { kind: 'input', signal: EDGES.entering(plan, 0) },
    },
  }));
  const results = Object.entries(kernel.outputs).map(([name, extract]) =>
    links.outlet(
      EDGES.port(name, kernel.type, 0),
      links.result(end, get(spans, extract.columns).first < steps ? KEYS.output(name) : 'operand'),
    ),
  );
  const toFifo = bands.firsts.length > 1 ? [links.outlet(EDGES.leaving(plan, 0), links.column([bands.inner - 1]))] : [];
  return links.array({
    about: `The PEs of ${kernel.name}. Columns move towards the one that leads, and its tokens and multipliers against them.`,
    pes,
    outlets: [...results, ...links.ranks(end), ...toFifo],
    operations: () => operationsOf(plan, bands),
  });
}

/**
 * Maslennikowa's third array. A column takes its steps in the last PEs of the line, and so always reaches the divider
 * just as it has to lead. A matrix with more steps than the line has PEs goes round again, through a FIFO.
 */
export function stepLine(plan: StepPlan): StepArray {
  const [{ columns, steps, times }, bands] = [plan, bandsOf(plan)];
  const end = timeInLine(plan, bands.inner);
  return {
    about: `a line with one divider${bands.firsts.length > 1 ? `, in ${plural(bands.firsts.length, 'band')} through a FIFO` : ''}`,
    pes: bands.inner + 1,
    isSerial: true,
    slots: bands.firsts.reduce((total, first) => total + slotsIn(plan, bands, first), 0),
    inputSlots: columns,
    entranceTime: () => START,
    exitTime: (column) => (column < steps ? end + times.update + 1 : end),
    ranksTime: end + times.lead,
    array: () => arrayOf(plan, bands),
  };
}
