import { setTimeout as sleep } from 'node:timers/promises';
import { CheckError, groupBy, keyed, listOf, packagePath } from '../../base/index.js';
import { missingTools, notInstalled, TOOLS } from '../catalog.js';
import { attempt, execute, toolFailure } from '../process.js';
import type { Executor, ExecutorSettings, TaskSet } from './executor.js';

interface Queued {
  readonly task: number;
  readonly job: string;
  readonly state: string;
  readonly reason: string;
}

const ENDED = /^(BOOT_FAIL|CANCELLED|COMPLETED|DEADLINE|FAILED|NODE_FAIL|OUT_OF_MEMORY|PREEMPTED|REVOKED|TIMEOUT)$/;
/** Milliseconds between looks at the queue. They grow, since a controller serves many users. */
const POLL = { first: 500, growth: 1.1, last: 30_000 };
/** A busy controller refuses now and then. */
const QUEUE_ATTEMPTS = 7;
/** A shared file system may show a result later than the queue shows the end of its task. */
const SETTLING = 3000;
const DEFAULT_ARRAY_SIZE = 1000;

/** Slurm's commands take defaults from variables, and a user's SQUEUE_PARTITION would hide jobs. */
function withoutQueueDefaults(): NodeJS.ProcessEnv {
  const names = Object.keys(process.env).filter((name) => name.startsWith('SQUEUE_'));
  return keyed(names, () => undefined);
}

/** The clusters that sbatch may submit to, if not the local one. The last flag counts. */
function clustersOf({ sbatch = [] }: ExecutorSettings): string[] {
  const named = sbatch.flatMap((argument, place) => {
    const [flag, value] = /^(?:--clusters?(?:=|$)|-[HOQWhksv]*M)(.*)$/.exec(argument) ?? [];
    return flag === undefined ? [] : [value === '' ? sbatch[place + 1] : value];
  });
  const list = named.at(-1) ?? process.env.SBATCH_CLUSTERS ?? process.env.SLURM_CLUSTERS ?? '';
  return list.split(',').filter((cluster) => cluster !== '');
}

/** Indices must stay below MaxArraySize, and a cluster may also limit their number. scontrol asks one cluster at a time. */
async function largestArray(clusters: readonly string[]): Promise<number> {
  const places =
    clusters.length === 0 || clusters.includes('all') ? [[]] : clusters.map((name) => [`--clusters=${name}`]);
  const limits: number[] = [];
  for (const where of places) {
    const config = await execute('scontrol', [...where, 'show', 'config'], { env: { SLURM_CLUSTERS: undefined } });
    for (const [, limit] of config.matchAll(/(?:^MaxArraySize *= *|\bmax_array_tasks=)(\d+)/gim))
      limits.push(Number(limit));
  }
  return Math.max(1, limits.length > 0 ? Math.min(...limits) : DEFAULT_ARRAY_SIZE);
}

/** The set's tasks, oldest job first. A job's name ends in the number of its task 0, so nothing need be remembered. */
async function queueOf({ name }: TaskSet, clusters: readonly string[]): Promise<Queued[]> {
  const where = clusters.length > 0 ? [`--clusters=${clusters.join()}`] : [];
  const args = [...where, '--me', '--all', '--noheader', '--array', '--states=all', '--format=%j|%K|%F|%T|%r'];
  const form = new RegExp(`^${name}-(\\d+)\\|(\\d+)\\|(\\d+)\\|(\\w+)\\|(.*)$`, 'gm');
  for (let attempts = 1; ; attempts++) {
    const { succeeded, output } = await attempt('squeue', args, { env: withoutQueueDefaults() });
    if (succeeded)
      return [...output.matchAll(form)]
        .map(([, first, index, job = '', state = '', reason = '']) => ({
          task: Number(first) + Number(index),
          job,
          state,
          reason,
        }))
        .sort((left, right) => Number(left.job) - Number(right.job));
    if (attempts === QUEUE_ATTEMPTS) throw toolFailure('squeue', output);
    await sleep(POLL.first * 2 ** attempts);
  }
}

function isLive({ state }: Queued): boolean {
  return !ENDED.test(state);
}

/** Such as 0-3,7, from numbers in order. */
function ranges(numbers: readonly number[]): string {
  const runs = groupBy(numbers.entries(), ([place, number]) => number - place);
  return [...runs.values()].map((run) => [...new Set([run[0]?.[1], run.at(-1)?.[1]])].join('-')).join();
}

/** The script is fixed, and every name reaches it as an argument. Gives the numbers of the jobs. */
async function submit(tasks: TaskSet, wanted: readonly number[], settings: ExecutorSettings): Promise<string[]> {
  if (wanted.length === 0) return [];
  const { jobs, sbatch = [] } = settings;
  const size = await largestArray(clustersOf(settings));
  const submitted: string[] = [];
  for (const [first, part] of groupBy(wanted, (task) => task - (task % size))) {
    const output = await execute(TOOLS.sbatch.program, [
      '--output=/dev/null',
      ...sbatch,
      '--parsable',
      `--job-name=${tasks.name}-${first}`,
      `--array=${ranges(part.map((task) => task - first))}${jobs === undefined ? '' : `%${jobs}`}`,
      packagePath('sim', 'slurm-task.sh'),
      tasks.folder,
      String(first),
      ...tasks.command,
    ]);
    submitted.push(...(/^\d+(?=;|$)/m.exec(output) ?? []));
  }
  return submitted;
}

/** A job that the queue never shows would look finished at once, and be submitted again while it runs. */
async function requireVisible(tasks: TaskSet, submitted: readonly string[], queue: readonly Queued[]): Promise<void> {
  const last = submitted.at(-1);
  if (last === undefined || queue.some(({ job }) => job === last) || (await tasks.unfinished()).length === 0) return;
  throw new CheckError(
    `sbatch submitted job ${last}, but squeue does not show it, so its end cannot be awaited.\n` +
      'If it is on another cluster, name that with --sbatch=--clusters=NAME.',
  );
}

function noteOn(live: readonly Queued[]): string {
  const isRunning = live.some(({ state }) => state !== 'PENDING');
  const reasons = new Set(live.map(({ reason }) => reason).filter((reason) => !isRunning && reason !== 'None'));
  return `Slurm job ${listOf(new Set(live.map(({ job }) => job)))}${reasons.size > 0 ? `, waiting: ${listOf(reasons)}` : ''}`;
}

/** Job arrays. They go on if this process ends, and the next run of the same work waits for them. */
export const slurm: Executor = {
  async check() {
    const absent = await missingTools([TOOLS.sbatch]);
    if (absent.length > 0) throw notInstalled(absent);
  },
  async run(tasks, settings) {
    const clusters = clustersOf(settings);
    const earlier = new Set((await queueOf(tasks, clusters)).filter(isLive).map(({ task }) => task));
    const wanted = (await tasks.unfinished()).filter((task) => !earlier.has(task));
    const submitted = await submit(tasks, wanted, settings);
    for (let pause = POLL.first; ; pause = Math.min(POLL.last, pause * POLL.growth)) {
      const queue = await queueOf(tasks, clusters);
      if (pause === POLL.first) await requireVisible(tasks, submitted, queue);
      const live = queue.filter(isLive);
      const unfinished = await tasks.unfinished(live.length > 0 ? noteOn(live) : undefined);
      if (live.length === 0) {
        if (unfinished.length > 0) await sleep(SETTLING);
        return new Map(queue.map(({ task, job, state }) => [task, `Slurm job ${job}: ${state}`]));
      }
      await sleep(pause);
    }
  },
};
