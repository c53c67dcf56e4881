import type { Dictionary } from '../../base/index.js';
import type { PortTypes, Type } from '../../hdl/index.js';
import type { Signal } from '../../hdl/signals/index.js';
import type { Files } from '../rtl.js';
import type { Entry } from '../system/image.js';

export const STALLS = ['mixed', 'none', 'short', 'long'] as const;

export type Stalls = (typeof STALLS)[number];

export interface PlayedBeat {
  readonly data: bigint;
  readonly last: boolean;
  readonly user: boolean;
  readonly pause: number;
}

/** A stream's beats at its port, each with so many lanes of a type. */
export interface PlayedStream {
  readonly valid: Signal;
  readonly ready: Signal;
  /** The ports that its lanes lie on, from the lowest bit, and those of its marks. A channel of a bus has no marks. */
  readonly carried: readonly Signal[];
  readonly last?: Signal;
  readonly user?: Signal;
  readonly isOutput: boolean;
  readonly hasUser: boolean;
  readonly lanes: number;
  readonly type: Type;
  readonly beats: readonly PlayedBeat[];
}

/** A memory and a processor, as templates/system-player.v.hbs has them. */
export interface PlayedSystem {
  readonly busBytes: number;
  readonly addressBits: number;
  readonly settings: readonly number[];
  /** Each is a kind, an address and a word. */
  readonly steps: readonly (readonly number[])[];
  readonly entries: readonly Entry[];
}

/** A workload as data, for a simulator that has no bench. */
interface Played {
  readonly streams: readonly PlayedStream[];
  /** A circuit's inputs and outputs in each cycle, the first `length` of which are the workload proper. */
  readonly cycles: readonly Dictionary<bigint>[];
  readonly outputs: PortTypes;
  readonly length: number;
  readonly system?: PlayedSystem;
}

/** What runs through a core in a campaign, with the part of the bench that plays it. */
export interface Workload {
  /** The template that drives the core's ports and says which beats are wrong, and its view. */
  readonly template: string;
  readonly view: object;
  /** That part's registers. Once they and the core's are as in the clean run, the rest of the run is too. */
  readonly registers: readonly string[];
  /** Likewise its memories, with their words. */
  readonly memories?: Dictionary<number>;
  /** Set if the core works in memory. That part then also drives `beat_stray`, for harm that no alarm makes up for, and a model's answer. */
  readonly hasMemory?: boolean;
  /** For a model, the layer of each descriptor. */
  readonly layers?: readonly string[];
  readonly vectors: Files;
  readonly played: Played;
  /** Cycles that a clean run is sure to finish in. */
  readonly limit: number;
  /** The longest pause that the core declares. */
  readonly pause?: number;
  /** The share of its results that are saturated or all alike, where it has packets. */
  readonly saturation?: number;
}

/** How long a run is watched, given the clean run's length. */
export function horizonOf(cycles: number, pause: number = 0): number {
  return 3 * cycles + 60 + pause;
}

/** Words of memory for a table. Rounding up lets one build serve most workloads. */
export function capacityFor(words: number): number {
  return 2 ** Math.max(12, Math.ceil(Math.log2(words + 1)));
}
