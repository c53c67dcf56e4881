import { CheckError, count, known, UsageError } from '../../base/index.js';
import { merged, type Tally } from '../../faults/index.js';
import type { DesignSource } from '../target.js';
import { place, type ExecutionOptions, type Order } from '../tasks/order.js';
import type { Batches } from './campaign.js';
import { withCampaign, type CampaignOptions, type ReadyCampaign } from './setup.js';

export interface InjectOptions extends CampaignOptions, ExecutionOptions {
  /** A folder for `campaign.json` and `report.html`. On a cluster, every node must reach it, or else the current one. */
  readonly out?: string;
  /** On a cluster: the most tasks to cut the campaign into. */
  readonly tasks?: number;
  /** False leaves out the second campaign on a protected model, which is on the block with no protection. */
  readonly compare?: boolean;
  /** Fails if the guarantee does not cover every trial, or if the workload hides the array. */
  readonly strict?: boolean;
}

interface Shared {
  readonly design: string;
  readonly options: CampaignOptions;
  readonly identity: string;
}

export const DEFAULT_TASKS = 64;

export function runSlice({ design, options, identity }: Shared, batches: Batches, cores: number): Promise<Tally> {
  return withCampaign(design, { ...options, jobs: cores }, (campaign) => {
    if (campaign.identity === identity) return campaign.tally(batches);
    throw new CheckError('this node built another campaign. A file has changed, or its tools are other versions.');
  });
}

/** The tally of a campaign, from tasks that each build it again and run a part. */
export function inSlices(design: DesignSource, options: InjectOptions, campaign: ReadyCampaign): Promise<Tally> {
  const { out = '.', onProgress } = options;
  const { dut, batches, identity } = campaign;
  if (typeof design !== 'string' || dut.command('inject') === undefined || options.onTrial)
    throw new UsageError('a cluster needs the design and the inputs as files, and cannot call onTrial.');
  const slices = Math.min(batches, options.tasks ?? DEFAULT_TASKS);
  const edge = (slice: number): number => Math.floor((slice * batches) / slices);
  const order: Order<Shared, Batches> = {
    kind: 'slice',
    shared: { design, options, identity },
    tasks: count(slices).map((slice) => [edge(slice), edge(slice + 1)]),
  };
  const onDone = (done: number, note?: string): void =>
    onProgress?.(`Injecting, ${done} of ${slices} tasks done${note ? ` (${note})` : ''}`);
  return place<Tally, Tally>(order, { ...options, folder: out, identity: [identity, slices], onDone }, (endings) =>
    merged(
      count(slices).map((slice) => {
        const ending = known(endings, slice);
        if ('result' in ending) return ending.result;
        throw new CheckError(
          `slice ${slice} of the campaign: ${ending.lost}\nRun this again for the slices that are missing.`,
        );
      }),
    ),
  );
}
