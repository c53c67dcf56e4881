import { at, count, inParallel, itemAt, lazily, Random, type Sequence } from '../../base/index.js';
import { horizonOf, STALLS, type Stalls } from '../../emit/index.js';
import { stimulusOf, type NetlistSimulator } from '../../fault-sim/index.js';
import { IN_RESET, outcomeOf, type Observation, type Trial } from '../../faults/index.js';
import { netlistOf, workloadOf, type Dut } from '../inject/dut.js';
import { cleanCycles } from '../inject/runner.js';
import type { Progress } from '../target.js';
import { isUnsettled, note, type Listed } from './fault-list.js';

/** Every fault meets so many workloads, one with each kind of stalls. Later ones take only those that did nothing. */
export const FULL_ROUNDS = STALLS.length;
/** The cycles in which a flip is tried, in each workload. */
export const FLIPS_PER_ROUND = 32;
/** The most trials that the first workload spends on starting lasting faults in every cycle. */
const ONSET_TRIALS = 2 ** 25;
const [FAULTS_PER_BATCH, TRIALS_PER_BATCH] = [2 ** 13, 2 ** 18];

/** The cycles of the first workload, and in how many of them each lasting fault that can reach a result was started. */
export interface Onsets {
  readonly tried: number;
  readonly of: number;
}

export interface Bench {
  readonly dut: Dut;
  readonly simulator: NetlistSimulator;
  readonly workers: number;
  readonly onProgress?: Progress;
}

/** The flags under which `inject --replay` has a round's workload. */
export function settingsOf(
  { seed }: Pick<Dut, 'seed'>,
  round: number,
): { readonly seed: number; readonly stalls: Stalls } {
  return { seed: (seed + round) % 2 ** 32, stalls: at(STALLS, round % STALLS.length) };
}

interface Batch {
  readonly faults: Listed[];
  readonly cycles: number[];
}

function* inBatches(faults: readonly Listed[], cyclesOf: (fault: Listed) => number[]): Generator<Batch> {
  let [batch, taken]: [Batch, number] = [{ faults: [], cycles: [] }, 0];
  for (const fault of faults) {
    for (const cycle of cyclesOf(fault)) {
      batch.faults.push(fault);
      batch.cycles.push(cycle);
    }
    if (++taken < FAULTS_PER_BATCH && batch.cycles.length < TRIALS_PER_BATCH) continue;
    yield batch;
    [batch, taken] = [{ faults: [], cycles: [] }, 0];
  }
  if (taken > 0) yield batch;
}

/** Runs each fault from each of its cycles, and tells what came of it. Gives the number of trials. */
export async function tryAll(
  { workers }: Bench,
  run: (trials: Sequence<Trial>) => Promise<Sequence<Observation>>,
  all: readonly Listed[],
  cyclesOf: (fault: Listed) => number[],
  onTrial: (fault: Listed, cycle: number, seen: Observation) => void,
): Promise<number> {
  let trials = 0;
  // A fault's trials are all in one batch, so the order of the batches changes nothing.
  await inParallel(inBatches(all, cyclesOf), workers, async ({ faults, cycles }) => {
    const trialAt = (index: number): Trial => {
      const { site, effect, bit } = at(faults, index);
      return [{ site, effect, word: 0, bit, cycle: at(cycles, index) }];
    };
    const seen = await run(lazily(cycles.length, trialAt));
    faults.forEach((fault, index) => onTrial(fault, at(cycles, index), itemAt(seen, index)));
    trials += cycles.length;
  });
  return trials;
}

/** So many of a workload's cycles, or all, evenly spread and in order. */
function spread(wanted: number, cycles: number, random: Random): number[] {
  const times = Math.min(wanted, cycles);
  const offset = random.between(0, Math.floor(cycles / times) - 1);
  return count(times).map((time) => offset + Math.floor((time * cycles) / times));
}

/**
 * Plays workloads with other data, stalls and power-up states, and notes what each fault does. Whether a lasting fault
 * is noticed in time can depend on its first cycle. So in the first workload, one that can reach a result starts in
 * `onsets` cycles, which is all of them unless the core is large. In every second workload it is there from reset on.
 */
export async function playWorkloads(
  bench: Bench,
  faults: readonly Listed[],
  rounds: number,
  reachesResults: (fault: Listed) => boolean,
): Promise<{ readonly trials: number; readonly onsets: Onsets }> {
  const { dut: first, simulator, onProgress } = bench;
  const harmful = faults.filter((fault) => fault.model !== 'flip' && reachesResults(fault)).length;
  let [left, trials, onsets] = [faults, 0, { tried: 0, of: 0 }];
  for (const round of count(rounds)) {
    onProgress?.('Simulating faults', round, rounds);
    if (round >= FULL_ROUNDS) left = left.filter(isUnsettled);
    const { seed, stalls } = settingsOf(first, round);
    const dut = round === 0 ? first : { ...first, seed, workload: await workloadOf(first.core, seed, stalls) };
    const runner = await simulator(stimulusOf(netlistOf(dut), dut));
    const [cycles, random] = [await cleanCycles(runner, dut), new Random(seed)];
    // Where harm can follow an alarm, no trial ends at one, so each costs the whole workload.
    const affordable = ONSET_TRIALS / (dut.workload.hasMemory ? cycles : 1);
    if (round === 0) onsets = { tried: Math.min(cycles, Math.ceil(affordable / (harmful + 1))), of: cycles };
    const cyclesOf = (fault: Listed): number[] => {
      if (fault.model === 'flip') return spread(FLIPS_PER_ROUND, cycles, random);
      if (round === 0 && reachesResults(fault)) return spread(onsets.tried, cycles, random);
      return [round % 2 === 1 ? IN_RESET : 0];
    };
    const horizon = horizonOf(cycles, dut.workload.pause);
    const run = (batch: Sequence<Trial>): Promise<Sequence<Observation>> => runner(batch, horizon, true);
    trials += await tryAll(bench, run, left, cyclesOf, (fault, cycle, seen) => {
      const outcome = outcomeOf(seen);
      // An alarm alone may then come from a random power-up state, which an FPGA that sets its flip-flops never has.
      if (outcome !== 'masked' && (cycle !== IN_RESET || seen.wrong || seen.missing))
        note(fault, outcome, round, cycle);
    });
    if (!left.some(isUnsettled) && round >= FULL_ROUNDS - 1) break;
  }
  return { trials, onsets };
}
