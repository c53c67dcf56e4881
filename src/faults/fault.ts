import { quote, UsageError } from '../base/index.js';
import { holdsState, type Site, type SiteBit } from './site.js';

/** A flip inverts a flip-flop once, or a net for one cycle. A stuck bit stays so from its cycle on. */
export const EFFECTS = ['flip', 'stuck0', 'stuck1'] as const;

export type Effect = (typeof EFFECTS)[number];

interface Fault extends SiteBit {
  readonly effect: Effect;
  /** Counted from the first cycle after reset. */
  readonly cycle: number;
}

/** The faults of one run. */
export type Trial = readonly Fault[];

/** Such as `flip:engine.mesh.pe_1_2.a_q[3]@17`. */
export function describeTrial(trial: Trial): string {
  return trial
    .map(({ effect, site, word, bit, cycle }) => {
      const verb = effect === 'flip' && !holdsState(site) ? 'upset' : effect;
      return `${verb}:${site.label}${site.kind === 'memory' ? `[${word}]` : ''}[${site.firstBit + bit}]@${cycle}`;
    })
    .join(',');
}

function parseFault(text: string, sites: readonly Site[]): Fault {
  const [, verb, place = '', bitText, cycleText] = /^(flip|upset|stuck[01]):(.+)\[(\d+)\]@(\d+)$/.exec(text) ?? [];
  if (verb === undefined) {
    throw new UsageError(`${quote(text)} is no fault. One looks like flip:engine.mesh.pe_0_1.a_q[3]@17.`);
  }
  const [, memory, wordText = '0'] = /^(.+)\[(\d+)\]$/.exec(place) ?? [];
  const [word, bit, cycle] = [Number(wordText), Number(bitText), Number(cycleText)];
  const site = sites.find(
    ({ kind, label, firstBit, width, words }) =>
      (kind === 'memory' ? label === memory && word < words : label === place) &&
      bit >= firstBit &&
      bit < firstBit + width,
  );
  if (!site) throw new UsageError(`this core has no fault site ${place}[${bit}]. Give the campaign's own flags.`);
  const effect = verb === 'upset' ? 'flip' : (verb as Effect);
  return { effect, site, word: site.kind === 'memory' ? word : 0, bit: bit - site.firstBit, cycle };
}

export function parseTrial(text: string, sites: readonly Site[]): Trial {
  return text.split(',').map((part) => parseFault(part.trim(), sites));
}

export function requireWithin(trial: Trial, cycles: number): void {
  const late = trial.find(({ cycle }) => cycle >= cycles);
  if (late) throw new UsageError(`cycle ${late.cycle} is past the workload, whose last cycle is ${cycles - 1}.`);
}
