import { misuse, plural, quote } from '../base/index.js';
import { whole, type RegisterPlan } from '../bus/index.js';
import { typeName, type Module } from '../hdl/index.js';
import {
  axisOf,
  beforeStages,
  behindAdapters,
  DMA_WIDTHS,
  planStages,
  type OutputStage,
  type StreamLayout,
} from '../shell/index.js';
import type { Blueprint } from './blueprint.js';
import { withoutStreams } from './protocol.js';

// What can be put around any core that has streams. It is protected as the core is.

export function withStages(blueprint: Blueprint, definitions: readonly OutputStage[]): Blueprint {
  if (definitions.length === 0) return blueprint;
  const { protocol, name, hardening } = blueprint;
  if (protocol.kind !== 'streams')
    throw misuse(`${quote(name)} ${withoutStreams(protocol)}, and an output stage needs streams.`);
  const { stages, layout } = planStages(protocol.kernel, protocol.layout, definitions);
  const engine = (): Module => beforeStages(blueprint.engine(), stages, layout, hardening);
  return { ...blueprint, protocol: { ...protocol, layout, stages }, engine };
}

export function withDma(blueprint: Blueprint, dma: number | undefined): Blueprint {
  if (dma === undefined) return blueprint;
  const { protocol, name, hardening } = blueprint;
  if (!DMA_WIDTHS.includes(dma)) throw misuse(`a DMA stream has ${DMA_WIDTHS.join(' or ')} bits, not ${quote(dma)}.`);
  if (protocol.kind !== 'streams') throw misuse(`${quote(name)} ${withoutStreams(protocol)}, and --dma needs streams.`);
  const engine = (): Module => behindAdapters(blueprint.engine(), protocol.layout, dma, hardening);
  return { ...blueprint, protocol: { ...protocol, layout: { ...protocol.layout, dma } }, engine };
}

export const BUSES = ['axi-lite'] as const;

function registerFor(held: StreamLayout): RegisterPlan {
  const { name, type, lanes, laneBits, laneIndices } = held;
  const element = name + laneIndices.map((index) => `[${index}]`).join('');
  const about = `The output stage's ${element}: ${plural(lanes, 'value')} of ${typeName(type)}, each in ${plural(laneBits / 32, 'word')}.`;
  return whole(held.port, about, 'rw', axisOf(held).data);
}

/** A design that has a bus of its own keeps it, whatever is asked. */
export function withBus(blueprint: Blueprint, wanted: string | undefined, identity: string): Blueprint {
  const { protocol, bus = wanted === undefined ? undefined : { registers: [], interrupts: [] } } = blueprint;
  if (wanted !== undefined && !BUSES.some((kind) => kind === wanted))
    throw misuse(`the bus can be ${BUSES.join(' or ')}, not ${quote(wanted)}.`);
  if (!bus) return blueprint;
  const constants = (protocol.kind === 'streams' && protocol.layout.constants) || [];
  return { ...blueprint, bus: { ...bus, registers: [...bus.registers, ...constants.map(registerFor)], identity } };
}
