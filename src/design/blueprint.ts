import { UNHARDENED, type Hardening, type SystolicArray } from '../array/index.js';
import type { Dictionary } from '../base/index.js';
import type { Module } from '../hdl/index.js';
import { resultsOf, type Extents, type Kernel } from '../kernel/index.js';
import type { PacketLayout, Shell } from '../shell/index.js';
import type { Offer } from './capability.js';
import type { Bus } from './registers.js';
import type { Protocol, StreamProtocol } from './protocol.js';

/** A design before it is built. A scheme turns one blueprint into another. */
export interface Blueprint {
  readonly name: string;
  readonly about: string;
  readonly protocol: Protocol;
  /** Builds all the hardware but the status. */
  readonly engine: () => Module;
  /** What it can do. A later offer takes the place of an earlier one. */
  readonly offers: readonly Offer[];
  /** For what is put around the engine afterwards: an output stage, adapters and the status. */
  readonly hardening: Hardening;

  /** What the header and the manifest must say of its schemes, beside their guarantee. */
  readonly notes: readonly string[];
  readonly manifest: Dictionary<unknown>;
  /** Set if it has registers behind an AXI4-Lite slave. */
  readonly bus?: Bus;
}

export interface StreamBlueprint extends Blueprint {
  readonly protocol: StreamProtocol;
}

export function blueprintOf<P extends Protocol>(
  { name, about }: Pick<Blueprint, 'name' | 'about'>,
  protocol: P,
  engine: () => Module,
  offers: readonly Offer[],
): Blueprint & { readonly protocol: P } {
  return { name, about, protocol, engine, offers, hardening: UNHARDENED, notes: [], manifest: {} };
}

/** A blueprint with more to offer or to say, and perhaps another engine. */
export function amended<B extends Blueprint>(
  blueprint: B,
  more: Partial<Pick<Blueprint, 'engine' | 'offers' | 'notes' | 'manifest'>>,
): B {
  const { engine = blueprint.engine, offers = [], notes = [], manifest } = more;
  return {
    ...blueprint,
    engine,
    offers: [...blueprint.offers, ...offers],
    notes: [...blueprint.notes, ...notes],
    manifest: { ...blueprint.manifest, ...manifest },
  };
}

export function kernelProtocol(kernel: Kernel, layout: PacketLayout): StreamProtocol {
  return {
    kind: 'streams',
    layout,
    kernel,
    reference: (extents, inputs) => ({ outputs: resultsOf(kernel, extents, inputs), cause: 0 }),
  };
}

export function extentsText(extents: Extents): string {
  return Object.entries(extents)
    .map(([index, extent]) => `${extent} along ${index}`)
    .join(', ');
}

/** The design's own array, and then any that a scheme has put beside it. */
export type Arrays = () => readonly [SystolicArray, ...SystolicArray[]];

/** Joins those arrays, a shell's parts and a scheme's own into the engine. */
export type Assembly<S extends Shell> = (shell: S, ...arrays: ReturnType<Arrays>) => Module;

export const plainEngine: Assembly<Shell> = (shell, array) => shell.engine(shell.around(array));
