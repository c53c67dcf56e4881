import { at, get } from '../../base/collections.js';
import { assemble } from '../../hdl/assemble.js';
import type { Module } from '../../hdl/module.js';
import type { Filling } from '../../kernel/factorisation/factorisation.js';
import { factor } from '../../kernel/factorisation/golden.js';
import { wellConditioned } from '../../kernel/factorisation/sample.js';
import { signatureOf } from '../../kernel/factorisation/sized.js';
import type { Kernel } from '../../kernel/kernel.js';
import { causeBits } from '../alarms.js';
import { packetsNeeded, SHELL_CYCLES } from '../block/dispatcher.js';
import type { Blueprint, StreamProtocol } from '../blueprint.js';
import { laidOutWhole, outputKeys, qualifiersOf } from '../layout.js';
import type { PacketLayout } from '../layout.js';
import type { Arrangement, Arranger } from './arrangement.js';
import type { Store } from './control.js';
import { UNGUARDED } from './guard.js';
import type { Guard } from './guard.js';
import { inputStore } from './input-store.js';
import { line } from './line.js';
import { outputStore } from './output-store.js';
import { planSteps } from './plan.js';
import type { Mapped, StepPlan } from './plan.js';
import { plane } from './plane.js';

const ARRANGERS: Readonly<Record<Mapped['array'], Arranger>> = { linear: line, plane };

function storesOf(plan: StepPlan, arrangement: Arrangement, { streams }: Kernel): Store[] {
  const { slot } = plan.times;
  const { isSerial, slots, inputSlots, lastRead, lastWrite } = arrangement;
  return streams.map((stream) => {
    const port = laidOutWhole(stream, plan.size, isSerial);
    const isInput = port.direction === 'in';
    const lastUse = isInput ? lastRead : lastWrite;
    const inUse = ((isInput ? inputSlots : slots) - 1) * slot + lastUse;
    return {
      port: isInput ? port : { ...port, latency: inUse + SHELL_CYCLES },
      packets: packetsNeeded(port, inUse, slots * slot),
      lastUse,
    };
  });
}

function engine(plan: StepPlan, arrangement: Arrangement, stores: readonly Store[], layout: PacketLayout): Module {
  const { kernel, guard } = plan;
  const wiring = arrangement.wire(stores);
  const fillingOf = ({ port }: Store): Filling =>
    at(
      kernel.fillings.filter(({ input }) => input === port.name),
      0,
    );
  const datapath = [
    ...stores.flatMap((store) => (store.port.direction === 'in' ? inputStore(wiring, store, fillingOf(store)) : [])),
    wiring.mesh(),
    ...stores.flatMap((store) => (store.port.direction === 'out' ? outputStore(wiring, store) : [])),
  ];
  const control = wiring.control.finish();
  const about = `The array of ${kernel.name} between its stores.`;
  return assemble(
    'engine',
    [guard.hardening?.logic(control, 'control', {}) ?? control, ...datapath],
    outputKeys(layout),
    { about },
  );
}

export function stepsBlueprint(mapped: Mapped, guard: Guard = UNGUARDED): Blueprint {
  const plan = planSteps(mapped, guard);
  const arrangement = get(ARRANGERS, plan.array)(plan);
  const signature = signatureOf(plan);
  const stores = storesOf(plan, arrangement, signature);
  const streams = stores.map(({ port }) => port);
  const layout: PacketLayout = { streams, size: plan.size, keep: false, period: arrangement.slots * plan.times.slot };
  const protocol: StreamProtocol = {
    kind: 'streams',
    layout,
    kernel: signature,
    reference: (_, inputs) => {
      const { outputs, mishaps } = factor(plan, inputs);
      return { outputs, cause: causeBits(mishaps) };
    },
    points: plan.points,
    sample: (random) => wellConditioned(plan, random),
  };
  return {
    name: plan.kernel.name,
    about: plan.kernel.about,
    protocol,
    steps: { plan, arrangement },
    qualifiers: qualifiersOf(layout),
    engine: () => engine(plan, arrangement, stores, layout),
  };
}
