import { get, mapValues, type Dictionary } from '../../base/index.js';
import type { Beat } from './test-case.js';

/** Beats by stream: one job, or several in a row. */
export type Traffic = Dictionary<readonly Beat[]>;

export function inTurn(jobs: readonly Traffic[]): Traffic {
  return mapValues(jobs[0] ?? {}, (_, stream) => jobs.flatMap((job) => get(job, stream)));
}

export function amend(traffic: Traffic, change: (beat: Beat, stream: string, index: number) => Partial<Beat>): Traffic {
  return mapValues(traffic, (beats, stream) =>
    beats.map((beat, index) => ({ ...beat, ...change(beat, stream, index) })),
  );
}

export function beatCount(traffic: Traffic): number {
  return Object.values(traffic).reduce((total, beats) => total + beats.length, 0);
}

/** The bits of `error_cause` that the numbers in some traffic raise. */
export function causeOf(traffic: Traffic): number {
  return Object.values(traffic)
    .flat()
    .reduce((bits, { cause = 0 }) => bits | cause, 0);
}
