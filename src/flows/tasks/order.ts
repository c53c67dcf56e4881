import { readdir } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import {
  listOf,
  onFile,
  own,
  packagePath,
  quote,
  readIfPresent,
  readWhole,
  removeAll,
  requireWhole,
  UsageError,
  writeWhole,
} from '../../base/index.js';
import { digest } from '../../emit/index.js';
import { local, slurm, type Executor, type ExecutorSettings, type TaskSet } from '../../tools/index.js';

const EXECUTORS = { local, slurm };

export const EXECUTOR_NAMES: readonly string[] = Object.keys(EXECUTORS);
export const DEFAULT_RETRIES = 2;

export interface ExecutionOptions extends ExecutorSettings {
  /** `local` by default. */
  readonly executor?: keyof typeof EXECUTORS;
  /** Further runs for a task that ends with no result. */
  readonly retries?: number;
}

/** Work for other processes, as it is written down for them. */
export interface Order<Shared = unknown, Task = unknown> {
  readonly kind: 'point' | 'slice';
  readonly shared: Shared;
  readonly tasks: readonly Task[];
}

export interface Placement extends ExecutionOptions {
  /** A folder that every node can reach. */
  readonly folder: string;
  /** All that the results depend on. */
  readonly identity: unknown;
  /** The tasks to run, whatever results an earlier run left. By default it is those that have none. */
  readonly only?: () => Promise<readonly number[]>;
  /** Told how many of the order's tasks are done, those that did not have to run included. */
  readonly onDone: (tasks: number, note?: string) => void;
}

type Ending<T> = { readonly result: T } | { readonly lost: string };

const LOG_LINES = 12;

const orderPath = (folder: string): string => join(folder, 'order.json');
export const resultPath = (folder: string, task: number): string => join(folder, `${task}.json`);

export async function chooseExecutor(options: ExecutionOptions): Promise<Executor> {
  const { executor: name = 'local', jobs = 1, retries = DEFAULT_RETRIES } = options;
  const executor = own(EXECUTORS, name);
  if (!executor) throw new UsageError(`there is no executor ${quote(name)}. Executors: ${listOf(EXECUTOR_NAMES)}.`);
  requireWhole(jobs, 'the number of jobs', 1, 1024);
  requireWhole(retries, 'the number of retries', 0, 100);
  await executor.check(options);
  return executor;
}

/** Undefined also for a file that a failing node left cut short. */
async function resultOf(folder: string, task: number): Promise<unknown> {
  try {
    return JSON.parse(String(await readIfPresent(resultPath(folder, task))));
  } catch {
    return undefined;
  }
}

async function lossOf(folder: string, task: number, ending: string | undefined): Promise<string> {
  const log = String((await readIfPresent(join(folder, `${task}.log`))) ?? '').split('\n');
  const said = [...new Set(log)].filter((line) => /\S/.test(line) && !/^\s*(at |\d+: 0x)/.test(line));
  return [`its task ended with no result${ending ? ` (${ending})` : ''}.`, ...said.slice(-LOG_LINES)].join('\n');
}

/** Has an order carried out. Its folder is kept until `use` has taken the endings, so that a stop loses nothing. */
export async function place<T, U>(
  order: Order,
  placement: Placement,
  use: (endings: ReadonlyMap<number, Ending<T>>) => U | Promise<U>,
): Promise<U> {
  const { only, retries = DEFAULT_RETRIES, onDone } = placement;
  const executor = await chooseExecutor(placement);
  const name = `systolith-${digest(JSON.stringify([resolve(placement.folder), placement.identity])).slice(0, 12)}`;
  const folder = resolve(placement.folder, `.${name}`);
  await writeWhole(orderPath(folder), JSON.stringify(order));
  // In this order, or a task of an earlier run that ends just now would lose its result and be run again.
  for (const task of only ? order.tasks.keys() : []) await removeAll(resultPath(folder, task));
  const wanted = (await only?.()) ?? [...order.tasks.keys()];

  const endings = new Map<number, Ending<T>>();
  const tasks: TaskSet = {
    name,
    folder,
    command: [process.execPath, packagePath('dist', 'cli', 'task.js'), process.cwd(), folder],
    async unfinished(note) {
      // Listing the folder also makes NFS forget that a file was not there.
      const present = new Set(await onFile('read', folder, () => readdir(folder)));
      for (const task of wanted.filter((task) => !endings.has(task) && present.has(`${task}.json`))) {
        const result = await resultOf(folder, task);
        if (result !== undefined) endings.set(task, { result: result as T });
      }
      onDone(order.tasks.length - wanted.length + endings.size, note);
      return wanted.filter((task) => !endings.has(task));
    },
  };
  let ends: ReadonlyMap<number, string> = new Map();
  for (let runs = 0; (await tasks.unfinished()).length > 0 && runs <= retries; runs++)
    ends = await executor.run(tasks, placement);
  for (const task of wanted.filter((task) => !endings.has(task)))
    endings.set(task, { lost: await lossOf(folder, task, ends.get(task)) });

  const used = await use(endings);
  await removeAll(folder);
  return used;
}

export async function readOrder(folder: string): Promise<Order> {
  return JSON.parse(String(await readWhole(orderPath(folder)))) as Order;
}
