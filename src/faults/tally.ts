import { keyed } from '../base/index.js';
import type { Guarantee, Legends } from '../design/index.js';
import { describeTrial, type Trial } from './fault.js';
import { namingsOf, type Naming } from './naming.js';
import { breaks, covers, OUTCOMES, verdictOf, type Observation, type Outcome } from './outcome.js';
import { reportGroup } from './site.js';

export type Counts = Record<Outcome, number>;
export type Histogram = Record<number, number>;

export interface Example {
  /** The trial's number in the campaign. */
  readonly index: number;
  readonly fault: string;
  readonly outcome: Outcome;
}

/** All that a campaign keeps, as plain data. Its size does not depend on the number of trials, nor it on their order. */
export interface Tally {
  readonly outcomes: Counts;
  readonly byGroup: Record<string, Counts>;
  readonly byPe: Record<string, Counts>;
  /** By the port on which the core names faulty parts. */
  readonly byNaming: Record<string, Record<Naming, Counts>>;
  readonly latencies: Histogram;
  readonly silentErrorBits: Histogram;
  /** Trials that the guarantee covers, and those that break it. */
  covered: number;
  broken: number;
  /** The first few trials that break the guarantee, and the first few others that were silent or hung. */
  readonly breaches: Example[];
  readonly escapes: Example[];
}

const EXAMPLES = 10;

function noCounts(): Counts {
  return keyed(OUTCOMES, () => 0);
}

export function emptyTally(): Tally {
  const tables = { byGroup: {}, byPe: {}, byNaming: {}, latencies: {}, silentErrorBits: {} };
  return { outcomes: noCounts(), ...tables, covered: 0, broken: 0, breaches: [], escapes: [] };
}

function keepIfEarly(examples: Example[], index: number, trial: Trial, outcome: Outcome): void {
  if (index > (examples[EXAMPLES - 1]?.index ?? Infinity)) return;
  examples.push({ index, fault: describeTrial(trial), outcome });
  examples.sort((left, right) => left.index - right.index).splice(EXAMPLES);
}

function mark(histogram: Histogram, value: number): void {
  histogram[value] = (histogram[value] ?? 0) + 1;
}

/** What a core promises, and how it names faulty parts. */
export interface Standard {
  readonly guarantee?: Guarantee;
  readonly legends?: Legends;
  readonly faultMap?: bigint;
}

/** A trial of several faults counts once in each group and PE that it touches. */
export function record(
  tally: Tally,
  { guarantee, legends = {}, faultMap }: Standard,
  index: number,
  trial: Trial,
  seen: Observation,
): void {
  const { outcome, latency, errorBits } = verdictOf(trial, seen);
  tally.outcomes[outcome]++;
  for (const group of new Set(trial.map(({ site }) => reportGroup(site))))
    (tally.byGroup[group] ??= noCounts())[outcome]++;
  for (const pe of new Set(trial.flatMap(({ site }) => site.pe?.join() ?? [])))
    (tally.byPe[pe] ??= noCounts())[outcome]++;
  for (const [port, naming] of Object.entries(namingsOf(legends, trial, seen.named, faultMap)))
    (tally.byNaming[port] ??= { none: noCounts(), struck: noCounts(), sound: noCounts() })[naming][outcome]++;
  if (latency !== undefined) mark(tally.latencies, latency);
  if (errorBits !== undefined) mark(tally.silentErrorBits, errorBits);
  if (covers(guarantee, trial)) tally.covered++;
  if (breaks(guarantee, trial, outcome)) {
    tally.broken++;
    keepIfEarly(tally.breaches, index, trial, outcome);
  } else if (outcome === 'silent' || outcome === 'hung') {
    keepIfEarly(tally.escapes, index, trial, outcome);
  }
}

interface Sums {
  [key: string]: number | Sums;
}

function addTo(total: Sums, part: Sums): void {
  for (const [key, value] of Object.entries(part)) {
    if (typeof value === 'number') total[key] = ((total[key] as number | undefined) ?? 0) + value;
    else addTo((total[key] ??= {}) as Sums, value);
  }
}

/** The tally of a campaign from those of its parts, which are in order. */
export function merged(parts: readonly Tally[]): Tally {
  const total = emptyTally();
  for (const { breaches, escapes, ...sums } of parts) {
    addTo(total as unknown as Sums, sums);
    total.breaches.push(...breaches.slice(0, EXAMPLES - total.breaches.length));
    total.escapes.push(...escapes.slice(0, EXAMPLES - total.escapes.length));
  }
  return total;
}
