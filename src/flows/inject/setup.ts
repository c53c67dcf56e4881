import { availableParallelism } from 'node:os';
import { inScratchFolder, requireWhole, UsageError, version } from '../../base/index.js';
import { campaignBench, digest, horizonOf } from '../../emit/index.js';
import {
  aim,
  describeTrial,
  exhaustivePlan,
  isInCells,
  isNet,
  namedBits,
  sampledPlan,
  verdictOf,
} from '../../faults/index.js';
import type { FaultModel, Site, Tally, TrialVerdict } from '../../faults/index.js';
import { CacheEntry, type SimulatorChoice } from '../../tools/index.js';
import type { DesignSource } from '../target.js';
import { conduct, JOURNAL_LAYOUT, type Batches, type Run } from './campaign.js';
import { crossChecked } from './cross-check.js';
import { prepareDut, type Dut, type DutOptions } from './dut.js';
import { engineFor, sitesFor } from './engine.js';
import type { ReplayResult } from './replay.js';
import type { Method } from './result.js';
import { cleanCycles } from './runner.js';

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
  /** `verilator` runs a netlist's flip-flop faults in that, which is far slower and gives the same result. */
  readonly sim?: SimulatorChoice;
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
  /** Those that faults are injected into. */
  readonly sites: readonly Site[];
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
  const engine = await engineFor(options);
  const dut = await prepareDut(design, options, isInCells(model));
  const target = aim(sitesFor(dut, model), model, options.sites);

  return inScratchFolder(async (folder) => {
    onProgress?.(`Building for ${engine.name}`);
    const runner = await engine.runner(dut, folder, target.sites.some(isNet));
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
    const batchTrials = engine.batchTrials(plan.trials, cycles);
    const hardware = [rtl, dut.synthesizer, dut.lutInputs];
    const made = [version, JOURNAL_LAYOUT, batchTrials, hardware, campaignBench(dut), workload.vectors, core.guarantee];
    const identity = digest(JSON.stringify([made, method, seed, checkpoints]));
    const [horizon, allBatches] = [horizonOf(cycles, workload.pause), Math.ceil(plan.trials / batchTrials)];
    const fromReset: Run = (batch) => runner(batch, horizon);
    const run = checkpoints
      ? crossChecked((batch) => runner(batch, horizon, true), fromReset, allBatches, engine.whyCheckpointsFail)
      : fromReset;
    let step = 'Injecting';
    const tally = (batches: Batches): Promise<Tally> =>
      conduct({
        batches,
        batchTrials,
        plan,
        guarantee: core.guarantee,
        legends,
        faultMap: core.faultMap,
        layers: workload.layers,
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
    return work({ dut, sites: target.sites, method, batches: allBatches, identity, tally });
  });
}
