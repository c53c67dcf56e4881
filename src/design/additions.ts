import { misuse, quote } from '../base/index.js';
import type { Module } from '../hdl/index.js';
import { beforeStage, behindAdapters, DMA_WIDTHS, planStage, type OutputStage } from '../shell/index.js';
import type { Blueprint } from './blueprint.js';

// What can be put around any core that has streams. It is protected as the core is.

export function withStage(blueprint: Blueprint, definition: OutputStage | undefined): Blueprint {
  if (definition === undefined) return blueprint;
  const { protocol, name, hardening } = blueprint;
  if (protocol.kind !== 'streams') throw misuse(`${quote(name)} has plain ports, and an output stage needs streams.`);
  const { stage, layout } = planStage(protocol.kernel, protocol.layout, definition);
  const engine = (): Module => beforeStage(blueprint.engine(), stage, layout, hardening);
  return { ...blueprint, protocol: { ...protocol, layout, stage }, engine };
}

export function withDma(blueprint: Blueprint, dma: number | undefined): Blueprint {
  if (dma === undefined) return blueprint;
  const { protocol, name, hardening } = blueprint;
  if (!DMA_WIDTHS.includes(dma)) throw misuse(`a DMA stream has ${DMA_WIDTHS.join(' or ')} bits, not ${quote(dma)}.`);
  if (protocol.kind !== 'streams') throw misuse(`${quote(name)} has plain ports, and --dma needs streams.`);
  const engine = (): Module => behindAdapters(blueprint.engine(), protocol.layout, dma, hardening);
  return { ...blueprint, protocol: { ...protocol, layout: { ...protocol.layout, dma } }, engine };
}
