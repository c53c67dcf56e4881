/** Numbered tasks, each of which leaves its result in a folder. */
export interface TaskSet {
  /** The same whenever the same work is asked for. */
  readonly name: string;
  /** Task N appends what it prints to `N.log` here. */
  readonly folder: string;
  /** The program and its arguments, which a task's number follows. */
  readonly command: readonly [string, ...string[]];
  /** The tasks that have no result yet. It reports progress too, with `note` as the executor's own state. */
  unfinished(note?: string): Promise<number[]>;
}

export interface ExecutorSettings {
  /** Tasks at a time. */
  readonly jobs?: number;
  /** Further arguments for `sbatch`, such as `--partition=short`. */
  readonly sbatch?: readonly string[];
}

export interface Executor {
  /** Refuses settings that it cannot use, and a machine that it cannot work on. */
  check(settings: ExecutorSettings): Promise<void>;
  /** Gives each unfinished task one run, and says how they ended, where it knows. */
  run(tasks: TaskSet, settings: ExecutorSettings): Promise<ReadonlyMap<number, string>>;
}
