import { UNHARDENED, type Hardening } from '../array/index.js';
import { plural, UsageError } from '../base/index.js';
import type { Module } from '../hdl/index.js';
import { causeBits } from '../hdl/signals/index.js';
import { factor, signatureOf, wellConditioned } from '../kernel/index.js';
import { mapSteps, planSteps, stepLine, stepPlane, UNCODED } from '../mapping/index.js';
import type { ColumnCode, StepArray, StepLayout, StepPlan } from '../mapping/index.js';
import { launchColumns, launchJobs, slotLayout, SlotShell, type Launch } from '../shell/index.js';
import { blueprintOf, extentsText, type StreamBlueprint } from './blueprint.js';
import { ARRAY, COLUMNS, PARTITION } from './capabilities.js';
import type { StreamProtocol } from './protocol.js';

const STEP_ARRAYS: Readonly<Record<StepLayout['array'], readonly [(plan: StepPlan) => StepArray, Launch]>> = {
  linear: [stepLine, launchColumns],
  plane: [stepPlane, launchJobs],
};

/** A factorisation in the buffered shell. */
export function factored(
  mapped: StepLayout,
  code: ColumnCode = UNCODED,
  hardening: Hardening = UNHARDENED,
): StreamBlueprint {
  const [plan, [layOut, launch]] = [planSteps(mapped, code, hardening), STEP_ARRAYS[mapped.array]];
  const [steps, { kernel, size, array, interval }] = [layOut(plan), plan];
  const protocol: StreamProtocol = {
    kind: 'streams',
    layout: slotLayout(plan, steps),
    kernel: signatureOf(plan),
    reference: (_, inputs) => {
      const { outputs, exceptions } = factor(plan, inputs);
      return { outputs, cause: causeBits(exceptions) };
    },
    points: plan.points,
    sample: (random) => wellConditioned(plan, random),
  };
  const engine = (): Module => {
    const shell = new SlotShell(plan, steps, launch);
    return shell.engine(shell.around(steps.array()), hardening);
  };
  const summary = `Matrix: ${extentsText(size)}, on ${plural(steps.pes, 'PE')} as ${steps.about}.`;
  const offers = [
    ARRAY.offer(() => ({ summary, mapping: steps.about, arrays: () => [steps.array()] })),
    COLUMNS.offer(() => ({ plan, coded: (...protection) => factored(mapped, ...protection) })),
    PARTITION.offer(() => ([pes, ...others]) => {
      if (others.length > 0) throw new UsageError(`a factorisation's PEs stand in a line, so --pes takes one number.`);
      return factored(mapSteps(kernel, { size, array, interval, pes }));
    }),
  ];
  return blueprintOf(kernel, protocol, engine, offers);
}
