import { cached, get, keyed } from '../base/index.js';
import type { Guarantee, Legends } from '../design/index.js';
import { describeTrial, type Trial } from './fault.js';
import { NAMINGS, namingsOf, type Naming } from './naming.js';
import { allowedBy, OUTCOMES, verdictOf, type Observation, type Outcome } from './outcome.js';
import { reportGroup, type Site } from './site.js';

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
  readonly byModule: Record<string, Counts>;
  readonly byPe: Record<string, Counts>;
  /** For a model, by the layer that was running: the outcomes, and the trials that changed the top class unnoticed. */
  readonly byLayer: Record<string, Counts>;
  readonly misclassified: Record<string, number>;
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
  const tables = { byGroup: {}, byModule: {}, byPe: {}, byNaming: {}, latencies: {}, silentErrorBits: {} };
  return {
    outcomes: noCounts(),
    ...tables,
    byLayer: {},
    misclassified: {},
    covered: 0,
    broken: 0,
    breaches: [],
    escapes: [],
  };
}

function keepIfEarly(examples: Example[], index: number, trial: Trial, outcome: Outcome): void {
  if (index > (examples[EXAMPLES - 1]?.index ?? Infinity)) return;
  examples.push({ index, fault: describeTrial(trial), outcome });
  examples.sort((left, right) => left.index - right.index).splice(EXAMPLES);
}

/** Each name is spelt out, since a key that varies would take a third of a fast campaign's time. */
function countIn(counts: Counts, outcome: Outcome): void {
  if (outcome === 'masked') counts.masked++;
  else if (outcome === 'detected') counts.detected++;
  else if (outcome === 'corrected') counts.corrected++;
  else counts[outcome]++;
}

function mark(histogram: Histogram, value: number): void {
  histogram[value] = (histogram[value] ?? 0) + 1;
}

/** What a core promises, and how it names faulty parts. */
export interface Standard {
  readonly guarantee?: Guarantee;
  readonly legends?: Legends;
  readonly faultMap?: bigint;
  /** For a model, the layer of each descriptor. */
  readonly layers?: readonly string[];
}

/** What follows from the place of a trial's faults alone. */
interface Entry {
  /** The tally's rows that it counts in. A trial of several faults counts once in each that it touches. */
  readonly rows: readonly Counts[];
  readonly allowed?: readonly Outcome[];
}

/** Gives the function that adds a trial to a tally. All trials must be of one fault model. */
export function recorder(
  tally: Tally,
  { guarantee, legends = {}, faultMap, layers }: Standard,
): (index: number, trial: Trial, seen: Observation) => void {
  const entryOf = (trial: Trial): Entry => {
    const rowsIn = (table: Record<string, Counts>, keyOf: (site: Site) => string | undefined): Counts[] =>
      [...new Set(trial.flatMap(({ site }) => keyOf(site) ?? []))].map((key) => (table[key] ??= noCounts()));
    const rows = [
      tally.outcomes,
      ...rowsIn(tally.byGroup, reportGroup),
      ...rowsIn(tally.byModule, ({ block }) => block),
      ...rowsIn(tally.byPe, ({ pe }) => pe?.join()),
    ];
    return { rows, allowed: allowedBy(guarantee, trial) };
  };
  const [entries, namers] = [new Map<Site, Entry>(), Object.keys(legends)];
  const noNamings = keyed(namers, (): Naming => 'none');

  return (index, trial, seen) => {
    const { outcome, latency, errorBits } = verdictOf(trial, seen);
    const only = trial.length === 1 ? trial[0]?.site : undefined;
    const { rows, allowed } = only
      ? (entries.get(only) ?? cached(entries, only, () => entryOf(trial)))
      : entryOf(trial);
    for (const row of rows) countIn(row, outcome);
    const layer = layers?.[seen.descriptor];
    if (layer !== undefined) countIn((tally.byLayer[layer] ??= noCounts()), outcome);
    if (layer !== undefined && seen.misclassified) tally.misclassified[layer] = (tally.misclassified[layer] ?? 0) + 1;
    const namings = seen.named === 0n ? noNamings : namingsOf(legends, trial, seen.named, faultMap);
    for (const port of namers) (tally.byNaming[port] ??= keyed(NAMINGS, noCounts))[get(namings, port)][outcome]++;
    if (latency !== undefined) mark(tally.latencies, latency);
    if (errorBits !== undefined) mark(tally.silentErrorBits, errorBits);
    if (allowed) tally.covered++;
    if (allowed && !allowed.includes(outcome)) {
      tally.broken++;
      keepIfEarly(tally.breaches, index, trial, outcome);
    } else if (outcome === 'silent' || outcome === 'hung') {
      keepIfEarly(tally.escapes, index, trial, outcome);
    }
  };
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
