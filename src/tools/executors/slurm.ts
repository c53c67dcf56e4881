import { setTimeout as sleep } from 'node:timers/promises';
import { groupBy } from '../../base/collections.js';
import { packagePath } from '../../base/package-root.js';
import { listOf } from '../../base/words.js';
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

/** Slurm's commands take defaults from variables, and a user's SQUEUE_PARTITION would hide jobs. */
function withoutQueueDefaults(): NodeJS.ProcessEnv {
  const names = Object.keys(process.env).filter((name) => name.startsWith('SQUEUE_'));
  return Object.fromEntries(names.map((name) => [name, undefined]));
}

/** The set's tasks, oldest job first. A job's name ends in the number of its task 0, so nothing need be remembered. */
async function queueOf({ name }: TaskSet): Promise<Queued[]> {
  const args = ['--me', '--all', '--noheader', '--array', '--states=all', '--format=%j|%K|%F|%T|%r'];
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

/** The script is fixed, and every name reaches it as an argument. */
async function submit(
  tasks: TaskSet,
  wanted: readonly number[],
  { jobs, sbatch = [] }: ExecutorSettings,
): Promise<void> {
  if (wanted.length === 0) return;
  const limit = /^MaxArraySize *= *(\d+)/m.exec(await execute('scontrol', ['show', 'config']))?.[1];
  const size = Math.max(1, Number(limit ?? 1000));
  for (const [first, part] of groupBy(wanted, (task) => task - (task % size))) {
    await execute(TOOLS.sbatch.program, [
      '--output=/dev/null',
      ...sbatch,
      `--job-name=${tasks.name}-${first}`,
      `--array=${ranges(part.map((task) => task - first))}${jobs === undefined ? '' : `%${jobs}`}`,
      packagePath('sim', 'slurm-task.sh'),
      tasks.folder,
      String(first),
      ...tasks.command,
    ]);
  }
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
    const earlier = new Set((await queueOf(tasks)).filter(isLive).map(({ task }) => task));
    await submit(
      tasks,
      (await tasks.unfinished()).filter((task) => !earlier.has(task)),
      settings,
    );
    for (let pause = POLL.first; ; pause = Math.min(POLL.last, pause * POLL.growth)) {
      const queue = await queueOf(tasks);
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
