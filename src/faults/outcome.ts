import type { Claim, Guarantee } from '../design/index.js';
import type { Fault, Trial } from './fault.js';
import type { FaultModel } from './plan.js';
import { inGroup } from './site.js';

/** In order of precedence: a run has the first that fits. */
export const OUTCOMES = ['silent', 'hung', 'detected', 'falseAlarm', 'corrected', 'masked'] as const;

export type Outcome = (typeof OUTCOMES)[number];

/** What a campaign's bench saw at the ports in one run. */
export interface Observation {
  readonly silent: boolean;
  readonly wrong: boolean;
  readonly missing: boolean;
  readonly corrected: boolean;
  /** The first cycle in which `error` was up. */
  readonly errorCycle?: number;
  /** Bits in the largest lane error of the first wrong beat; 0 if it was extra, or wrong only in `tlast`. */
  readonly errorBits: number;
  /** The cycles that the workload took, if it finished. */
  readonly cycles?: number;
  /** For a model: the descriptor that ran when the first fault came, and whether it ended well with another top class. */
  readonly descriptor: number;
  readonly misclassified: boolean;
  /** The ports on which the core names faulty parts, as they were at the end, the first in the low bits. */
  readonly named: bigint;
}

/** Reads a line that a bench's driver printed. Cycle fields are 0 for never, and otherwise count from 1. */
export function parseObservation(line: string): Observation {
  const fields = line.trim().split(/ +/);
  const named = BigInt(`0x${fields.pop() ?? ''}`);
  const [silent, wrong, missing, corrected, errorAt = 0, errorBits = 0, finishedAt = 0, descriptor = 0, misclassified] =
    fields.map(Number);
  return {
    silent: silent === 1,
    wrong: wrong === 1,
    missing: missing === 1,
    corrected: corrected === 1,
    errorCycle: errorAt === 0 ? undefined : errorAt - 1,
    errorBits,
    descriptor,
    misclassified: misclassified === 1,
    named,
    cycles: finishedAt === 0 ? undefined : finishedAt,
  };
}

export function outcomeOf({ silent, wrong, missing, corrected, errorCycle }: Observation): Outcome {
  if (silent) return 'silent';
  if (missing && errorCycle === undefined) return 'hung';
  if (wrong || missing) return 'detected';
  if (errorCycle !== undefined) return 'falseAlarm';
  return corrected ? 'corrected' : 'masked';
}

export interface TrialVerdict {
  readonly outcome: Outcome;
  /** Cycles from the first fault to `error`, if that rose in time. */
  readonly latency?: number;
  /** The size of a silent error, as in an observation. */
  readonly errorBits?: number;
  /** Cycles from a silent fault to an `error` that came too late. A checkpointed trial has stopped before then. */
  readonly lateAlarm?: number;
  /** Set if a model ended well with another top class. */
  readonly misclassified?: true;
}

export function verdictOf(trial: Trial, seen: Observation): TrialVerdict {
  const outcome = outcomeOf(seen);
  const first = trial.reduce((least, { cycle }) => Math.min(least, cycle), Infinity);
  const delay = seen.errorCycle === undefined ? undefined : seen.errorCycle - first;
  if (outcome === 'silent')
    return {
      outcome,
      errorBits: seen.errorBits,
      ...(delay !== undefined && { lateAlarm: delay }),
      ...(seen.misclassified && { misclassified: true }),
    };
  return delay === undefined ? { outcome } : { outcome, latency: delay };
}

const ALLOWED: Readonly<Record<Guarantee['effect'], readonly Outcome[]>> = {
  detects: ['detected', 'falseAlarm', 'corrected', 'masked'],
  corrects: ['corrected', 'masked'],
};

function modelOf({ effect, site }: Fault): Claim['model'] {
  return site.kind === 'lut' || site.kind === 'pin' ? site.kind : effect === 'flip' ? 'flip' : 'stuck';
}

/** The claims of a guarantee that can apply to the faults of a model. */
export function claimsOn(guarantee: Guarantee | undefined, model: FaultModel): Claim[] {
  const kind = model === 'upset' ? 'flip' : model.startsWith('stuck') ? 'stuck' : model;
  return (guarantee ? [guarantee, ...(guarantee.also ?? [])] : []).filter((claim) => claim.model === kind);
}

/** The outcomes that a guarantee allows, if it says anything about a trial. Each of its claims is for one fault. */
export function allowedBy(guarantee: Guarantee | undefined, [fault, ...others]: Trial): Outcome[] | undefined {
  if (!guarantee || !fault || others.length > 0) return undefined;
  const claims = [guarantee, ...(guarantee.also ?? [])].filter(
    ({ model, sites, upsets = [], except = [] }) =>
      model === modelOf(fault) &&
      [sites, upsets].flat().some((group) => inGroup(group)(fault.site)) &&
      !except.some((site) => site.join() === fault.site.pe?.join()),
  );
  if (claims.length === 0) return undefined;
  return OUTCOMES.filter((outcome) => claims.every(({ effect }) => ALLOWED[effect].includes(outcome)));
}

export function breaks(guarantee: Guarantee | undefined, trial: Trial, outcome: Outcome): boolean {
  return allowedBy(guarantee, trial)?.includes(outcome) === false;
}
