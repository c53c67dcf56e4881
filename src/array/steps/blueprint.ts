import { at, get } from '../../base/collections.js';
import { assemble } from '../../hdl/assemble.js';
import type { Module } from '../../hdl/module.js';
import type { Filling } from '../../kernel/factorisation/factorisation.js';
import { factor } from '../../kernel/factorisation/golden.js';
import { wellConditioned } from '../../kernel/factorisation/sample.js';
import { signatureOf } from '../../kernel/factorisation/sized.js';
import { causeBits } from '../alarms.js';
import { packetsNeeded, SHELL_CYCLES } from '../block/dispatcher.js';
import type { Blueprint, StreamProtocol } from '../blueprint.js';
import { laidOut, outputKeys, qualifiersOf } from '../layout.js';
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

function storesOf(plan: StepPlan, arrangement: Arrangement): Store[] {
  const { slot } = plan.times;
  const { isSerial, slots, inputSlots, lastRead, lastWrite } = arrangement;
  return signatureOf(plan).streams.map((stream) => {
    const beatIndices = isSerial ? stream.subscripts : stream.subscripts.slice(0, 1);
    const port = laidOut(stream, beatIndices, stream.subscripts.slice(beatIndices.length), plan.size);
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
  const stores = storesOf(plan, arrangement);
  const streams = stores.map(({ port }) => port);
  const layout: PacketLayout = { streams, size: plan.size, keep: false, period: arrangement.slots * plan.times.slot };
  const protocol: StreamProtocol = {
    kind: 'streams',
    layout,
    kernel: signatureOf(plan),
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
