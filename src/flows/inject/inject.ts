import { own, requireWhole, UsageError } from '../../base/index.js';
import { CAMPAIGN_FILES, campaignFiles, requireOurs, writeResults } from '../../emit/index.js';
import { optionFlags } from '../options.js';
import { parametersOf, type DesignSource } from '../target.js';
import { chooseExecutor } from '../tasks/order.js';
import { resultOf, type InjectResult } from './result.js';
import { SAMPLING, withCampaign } from './setup.js';
import { inSlices, type InjectOptions } from './slices.js';

function isHere({ executor = 'local' }: InjectOptions): boolean {
  return executor === 'local';
}

function campaignOn(design: DesignSource, options: InjectOptions): Promise<InjectResult> {
  return withCampaign(design, options, async (campaign) => {
    const { dut, sites, method, batches } = campaign;
    // One machine needs no tasks: its workers share a build.
    const tally = await (isHere(options) ? campaign.tally([0, batches]) : inSlices(design, options, campaign));
    return {
      ...resultOf(dut, sites, method, tally, options.strict ?? false),
      command: dut.command('inject', '--seed', String(dut.seed), ...optionFlags(options, [...SAMPLING, 'strict'])),
    };
  });
}

/** A protected model's answers mean most beside those of the same block with no protection. */
async function withComparison(
  design: DesignSource,
  options: InjectOptions,
  result: InjectResult,
): Promise<InjectResult> {
  const { compare = true, parameters: given = {}, onProgress } = options;
  if (!compare || !result.answers || result.scheme === 'none') return result;
  const declared = await parametersOf(design);
  const { answers } = await campaignOn(design, {
    ...{ ...options, protect: 'none', rtl: undefined, hold: undefined, onTrial: undefined },
    parameters: Object.fromEntries(Object.entries(given).filter(([key]) => own(declared, key))),
    onProgress: onProgress && ((step, done, total) => onProgress(`${step}, with no protection`, done, total)),
  });
  return { ...result, unprotectedAnswers: answers };
}

/** Injects faults into a core, and counts what comes of them. A broken guarantee is a result, not an exception. */
export async function inject(design: DesignSource, options: InjectOptions = {}): Promise<InjectResult> {
  const { out, tasks } = options;
  if (tasks !== undefined && isHere(options)) throw new UsageError('--tasks is for --executor slurm. Here, use -j.');
  requireWhole(tasks ?? 1, 'the number of tasks', 1, 100_000);
  await chooseExecutor(options);
  if (out !== undefined) await requireOurs(out, CAMPAIGN_FILES);
  const result = await withComparison(design, options, await campaignOn(design, options));
  if (out !== undefined) await writeResults(out, campaignFiles(result));
  return result;
}
