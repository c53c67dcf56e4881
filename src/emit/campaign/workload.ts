import type { Files } from '../rtl.js';

export const STALLS = ['mixed', 'none', 'short', 'long'] as const;

export type Stalls = (typeof STALLS)[number];

/** What runs through a core in a campaign, with the part of the bench that plays it. */
export interface Workload {
  /** The template that drives the core's ports and says which beats are wrong, and its view. */
  readonly template: string;
  readonly view: object;
  /** That part's registers. Once they and the core's are as in the clean run, the rest of the run is too. */
  readonly registers: readonly string[];
  readonly vectors: Files;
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
