import { availableParallelism } from 'node:os';
import { inScratchFolder, requireWhole, UsageError, version } from '../../base/index.js';
import { campaignBench, digest, horizonOf } from '../../emit/index.js';
import {
  aim,
  describeTrial,
  exhaustivePlan,
  holdsState,
  namedBits,
  sampledPlan,
  verdictOf,
} from '../../faults/index.js';
import type { FaultModel, Observation, Tally, Trial, TrialVerdict } from '../../faults/index.js';
import { CacheEntry, chooseSimulators } from '../../tools/index.js';
import type { DesignSource } from '../target.js';
import { BATCH_TRIALS, conduct, type Batches } from './campaign.js';
import { crossChecked } from './cross-check.js';
import { prepareDut, type Dut, type DutOptions } from './dut.js';
import type { ReplayResult } from './replay.js';
import type { Method } from './result.js';
import { cleanCycles, RUNNERS } from './runner.js';

export interface CampaignOptions extends DutOptions {
  /** `flip` by default. */
  readonly model?: FaultModel;
  /** A site group: by default `arithmetic` for an upset, and otherwise `all`. */
  readonly sites?: string;
  /** Trials to sample, with replacement. */
  readonly count?: number;
  /** Injects into every bit of the sites in every cycle. */
  readonly exhaustive?: boolean;
  /** Faults that are injected in each trial. */
  readonly faults?: number;
  /** Cycles from each of those faults to the next, 0 by default. */
  readonly apart?: number;
  /** Simulations at a time, by default one for each core. It does not change the result. */
  readonly jobs?: number;
  /** False runs each trial from reset to the horizon, which is slow and gives the same result. */
  readonly checkpoints?: boolean;
  /** Told of every trial that this call runs, in no set order. */
  readonly onTrial?: (
    trial: TrialVerdict &
      Pick<ReplayResult['simulations'][number], 'named'> & { readonly index: number; readonly fault: string },
  ) => void;
}

export const DEFAULT_TRIALS = 10_000;

/** The options that choose a campaign's trials. Each is a flag too. */
export const SAMPLING = ['model', 'sites', 'count', 'exhaustive', 'faults', 'apart'] as const;

/** A campaign whose model is built. */
export interface ReadyCampaign {
  readonly dut: Dut;
  readonly method: Method;
  readonly batches: number;
  /** A digest of all that its tally depends on. */
  readonly identity: string;
  readonly tally: (batches: Batches) => Promise<Tally>;
}

export function samplingOf(options: CampaignOptions): { trials: number; faults: number; apart: number } {
  const trials = requireWhole(options.count ?? DEFAULT_TRIALS, 'the count', 1, 2 ** 32);
  const faults = requireWhole(options.faults ?? 1, 'the number of faults at once', 1, 1024);
  const apart = requireWhole(options.apart ?? 0, 'the cycles between faults', 0);
  if (apart > 0 && faults === 1) throw new UsageError('--apart is for several faults in each trial. Add --faults.');
  if (options.exhaustive && options.count !== undefined)
    throw new UsageError('give a count or --exhaustive, not both.');
  if (options.exhaustive && faults > 1)
    throw new UsageError('--exhaustive is for one fault at a time. Sample with --count.');
  return { trials, faults, apart };
}

export async function withCampaign<T>(
  design: DesignSource,
  options: CampaignOptions,
  work: (campaign: ReadyCampaign) => Promise<T>,
): Promise<T> {
  const { model = 'flip', exhaustive = false, checkpoints = true, onProgress, onTrial } = options;
  const { trials, faults, apart } = samplingOf(options);
  const workers = requireWhole(options.jobs ?? availableParallelism(), 'the number of jobs', 1, 1024);
  await chooseSimulators('verilator');
  const dut = await prepareDut(design, options);
  const target = aim(dut.sites, model, options.sites);

  return inScratchFolder(async (folder) => {
    onProgress?.('Building for verilator');
    const forcesNets = !target.sites.every(holdsState);
    const runner = await RUNNERS.verilator(dut, { folder, forcesNets, waves: false });
    const cycles = await cleanCycles(runner, dut);
    const { seed, rtl, workload, core, legends } = dut;
    const plan = exhaustive
      ? exhaustivePlan(target, cycles)
      : sampledPlan(target, cycles, { trials, faults, apart, seed });
    const method: Method = {
      model,
      sites: target.group,
      bits: plan.bits,
      faultsPerTrial: faults,
      apart,
      exhaustive,
      trials: plan.trials,
      cycles,
    };
    const made = [version, BATCH_TRIALS, rtl, campaignBench(dut), workload.vectors, core.guarantee];
    const identity = digest(JSON.stringify([made, method, seed, checkpoints]));
    const [horizon, allBatches] = [horizonOf(cycles, workload.pause), Math.ceil(plan.trials / BATCH_TRIALS)];
    const fromReset = (batch: readonly Trial[]): Promise<Observation[]> => runner(batch, horizon);
    const run = checkpoints ? crossChecked((batch) => runner(batch, horizon, true), fromReset, allBatches) : fromReset;
    let step = 'Injecting';
    const tally = (batches: Batches): Promise<Tally> =>
      conduct({
        batches,
        plan,
        guarantee: core.guarantee,
        legends,
        faultMap: core.faultMap,
        run,
        workers,
        journal: new CacheEntry('campaigns', [identity, batches]),
        onResume: (done) => (step = `Injecting, after ${done} trials of an earlier run`),
        onDone: (done) => onProgress?.(step, done, plan.trials),
        onTrial:
          onTrial &&
          ((index, trial, seen) =>
            onTrial({
              index,
              fault: describeTrial(trial),
              named: namedBits(legends, seen.named),
              ...verdictOf(trial, seen),
            })),
      });
    return work({ dut, method, batches: allBatches, identity, tally });
  });
}
