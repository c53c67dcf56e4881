import { open } from 'node:fs/promises';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { inParallel, onFile, UsageError } from '../../base/index.js';
import type { Executor, TaskSet } from './executor.js';

/** The channel to a task carries nothing. It closes however this process dies, which tells the task to stop. */
async function runTask({ folder, command: [program, ...args] }: TaskSet, task: number): Promise<string> {
  const path = join(folder, `${task}.log`);
  const log = await onFile('write', path, () => open(path, 'a'));
  try {
    const child = spawn(program, [...args, String(task)], { stdio: ['ignore', log.fd, log.fd, 'ipc'] });
    const [status, signal] = (await once(child, 'exit')) as [number | null, string | null];
    return signal ?? `exit status ${String(status)}`;
  } finally {
    await log.close();
  }
}

/** A process for each task, so that one which runs out of memory takes no other with it. */
export const local: Executor = {
  check({ sbatch = [] }) {
    return sbatch.length > 0 ? Promise.reject(new UsageError('--sbatch is for --executor slurm.')) : Promise.resolve();
  },
  async run(tasks, { jobs = availableParallelism() }) {
    const endings = new Map<number, string>();
    await inParallel(await tasks.unfinished(), jobs, async (task) => {
      endings.set(task, await runTask(tasks, task));
      await tasks.unfinished();
    });
    return endings;
  },
};
