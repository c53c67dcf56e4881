import { at, CheckError, count, itemAt, Random } from '../../base/index.js';
import { describeTrial, verdictOf, type Observation, type Trial } from '../../faults/index.js';
import type { Run } from './campaign.js';

// Enough to find, 99 times in 100, a flaw that changes one trial in 50.
const PER_CAMPAIGN = 256;
const LEAST_PER_BATCH = 4;

function summaryOf(trial: Trial, seen: Observation): string {
  const { outcome, latency, errorBits } = verdictOf(trial, seen);
  return [
    outcome,
    ...(latency === undefined ? [] : [`error after ${latency}`]),
    ...(errorBits === undefined ? [] : [`wrong by ${errorBits} bits`]),
    ...(seen.misclassified ? ['another top class'] : []),
    ...(seen.named === 0n ? [] : [`parts named 0x${seen.named.toString(16)}`]),
  ].join(', ');
}

/** Runs a batch from checkpoints, and a sample of it again from reset. The two must agree; `cause` says why they might not. */
export function crossChecked(fromCheckpoints: Run, fromReset: Run, batches: number, cause: string): Run {
  const wanted = Math.max(LEAST_PER_BATCH, Math.ceil(PER_CAMPAIGN / batches));
  return async (trials) => {
    const seen = await fromCheckpoints(trials);
    // At random within even stretches, since a fixed stride could meet the same cycle each time.
    const [random, size] = [new Random(trials.length), Math.min(wanted, trials.length)];
    const edge = (stretch: number): number => Math.floor((stretch * trials.length) / size);
    const sample = count(size).map((stretch) => random.between(edge(stretch), edge(stretch + 1) - 1));
    [...(await fromReset(sample.map((index) => itemAt(trials, index))))].forEach((again, place) => {
      const trial = itemAt(trials, at(sample, place));
      const [quick, slow] = [summaryOf(trial, itemAt(seen, at(sample, place))), summaryOf(trial, again)];
      if (quick === slow) return;
      throw new CheckError(
        `${describeTrial(trial)} gives "${quick}" from a checkpoint, but "${slow}" from reset, so the counts would be wrong.\n` +
          `${cause}\nAdd --no-checkpoints to run every trial from reset.`,
      );
    });
    return seen;
  };
}
