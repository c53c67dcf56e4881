import { writeAll } from '../base/index.js';
import { benchSources, type Core, type Files } from '../emit/index.js';
import { attempt, toolFailure, type Simulator } from '../tools/index.js';

/** What a bench said. */
export interface Verdict {
  /** The test cases that it began. If it failed, it did so in the last. */
  readonly episodes: readonly string[];
  /** Where and how it failed; absent if it passed. */
  readonly failure?: string;
  readonly beats: number;
  readonly cycles: number;
}

interface PlayOptions {
  readonly seed: number;
  /** Writes the results to files, and reports how many beats there have been so far. */
  readonly record?: (beats: number) => void;
  /** A program that starts the simulator, and gives the bench its steps. */
  readonly host?: string;
}

/** Runs the bench on some vectors. */
export type Play = (vectors: Files, options: PlayOptions) => Promise<Verdict & { readonly output: string }>;

function verdictOf(program: string, succeeded: boolean, output: string): Verdict {
  const episodes = [...output.matchAll(/^EPISODE +(.*)$/gm)].map(([, name = '']) => name.trim());
  const failure = /^FAIL +(.*)$/m.exec(output)?.[1];
  if (failure !== undefined) return { episodes, failure, beats: 0, cycles: Number(/cycle (\d+)/.exec(failure)?.[1]) };
  const [, beats, cycles] = /^PASS +(\d+) result beats in (\d+) cycles$/m.exec(output) ?? [];
  if (!succeeded || beats === undefined) throw toolFailure(program, output);
  return { episodes, beats: Number(beats), cycles: Number(cycles) };
}

/** Builds a core's bench around `rtl` in an empty folder. */
export async function buildBench(
  simulator: Simulator,
  folder: string,
  core: Core,
  rtl: Files,
  waves: boolean,
): Promise<Play> {
  const top = core.top.name;
  const bench = benchSources(core.top, core.blueprint.protocol, core.faultMap);
  await writeAll(folder, { ...rtl, ...bench });
  const { program, args } = await simulator.build({ folder, top, rtl, bench, waves });
  return async (vectors, { seed, record, host }) => {
    await writeAll(folder, vectors);
    const onLine = (line: string): void => {
      if (line.startsWith('PROGRESS')) record?.(Number(line.split(' ')[1]));
    };
    const flags = [...args(seed), ...(record ? ['+record'] : [])];
    const { succeeded, output } = await attempt(host ?? program, host ? [program, ...flags] : flags, {
      cwd: folder,
      onLine,
    });
    return { ...verdictOf(simulator.name, succeeded, output), output };
  };
}
