import { realpath } from 'node:fs/promises';
import { resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { at, byName, get, mapValues, own } from '../base/collections.js';
import type { Dictionary } from '../base/collections.js';
import { CheckError, UsageError } from '../base/errors.js';
import { inScratchFolder, makeFolderFor, writeWhole } from '../base/files.js';
import { Assembly } from '../data/assembly.js';
import { encoderFor } from '../data/matrix-file.js';
import type { Results } from '../data/matrix.js';
import { coreRtl } from '../emit/project.js';
import { outputsOf } from '../kernel/kernel.js';
import type { SimulatorName } from '../tools/simulator.js';
import { chooseSimulators } from '../tools/simulators.js';
import type { SimulatorChoice } from '../tools/simulators.js';
import { playTiles } from './batches.js';
import { adviceFor, loadProblem, requireKnown, streamsOf } from './problem.js';
import type { Inputs } from './problem.js';
import { buildBench } from './simulation.js';
import { buildTarget } from './target.js';
import type { DesignSource, Progress, TargetOptions } from './target.js';

export interface RunOptions extends TargetOptions {
  readonly inputs: Inputs;
  /** Files for some or all of the outputs. */
  readonly outputs?: Dictionary<string>;
  /** The quickest that is installed, by default. With `both`, their results must agree. */
  readonly sim?: SimulatorChoice;
  /** Accepts sums that wrap in an accumulator that was made too narrow for them. */
  readonly allowWrap?: boolean;
  readonly onProgress?: Progress;
}

export interface RunResult {
  readonly top: string;
  readonly scheme: string;
  readonly simulators: readonly SimulatorName[];
  readonly tiles: number;
  readonly cycles: number;
  readonly outputs: Dictionary<Results & { readonly file?: string }>;
}

async function requireSeparateFiles({ inputs, outputs = {} }: RunOptions): Promise<void> {
  const truePath = (file: string): Promise<string> => realpath(file).catch(() => resolve(file));
  const used = await Promise.all(
    Object.values(inputs)
      .filter((input) => typeof input === 'string')
      .map(truePath),
  );
  for (const file of Object.values(outputs)) {
    const path = await truePath(file);
    if (used.includes(path)) throw new UsageError(`${file} is named twice, and a result would overwrite it.`);
    used.push(path);
  }
}

/** Sends matrices of any size through the simulated RTL, tile by tile. */
export async function run(design: DesignSource, options: RunOptions): Promise<RunResult> {
  const { outputs: files = {}, allowWrap = false, onProgress } = options;
  const core = await buildTarget(design, options);
  const { kernel, layout } = streamsOf(core);
  requireKnown(files, outputsOf(kernel), 'output');
  await requireSeparateFiles(options);
  const encoders = mapValues(files, encoderFor);

  const { extents, implied, tiles, cut } = await loadProblem(core, options.inputs);
  const newAssemblies = (): Dictionary<Assembly> =>
    byName(outputsOf(kernel), (stream) => new Assembly(kernel, stream, extents));
  for (const stream of allowWrap ? [] : outputsOf(kernel)) {
    const assembly = new Assembly(kernel, stream, extents);
    for (const tile of tiles) assembly.requireNoWrap(tile, () => cut(tile), adviceFor(core, stream));
  }

  // A result that cannot be written should not cost a simulation first.
  for (const file of Object.values(files)) await makeFolderFor(file);
  const installed = await chooseSimulators(options.sim);
  const simulators = options.sim === undefined ? installed.slice(-1) : installed;
  const runs: { cycles: number; results: Dictionary<Results> }[] = [];
  for (const simulator of simulators) {
    const assemblies = newAssemblies();
    const cycles = await inScratchFolder(async (folder) => {
      onProgress?.(`Building for ${simulator.name}`);
      const play = await buildBench(simulator, folder, core, coreRtl(core), false);
      return playTiles(
        {
          layout,
          play,
          folder,
          inputsOf: cut,
          onResult: (tile, stream, values) => get(assemblies, stream).add(tile, values),
          onBeats: (done, total) => onProgress?.(`Running in ${simulator.name}`, done, total),
        },
        tiles,
      );
    });
    runs.push({ cycles, results: mapValues(assemblies, (assembly) => assembly.finish(implied, allowWrap)) });
  }
  const { cycles, results } = at(runs, 0);
  if (!runs.every((other) => isDeepStrictEqual(other.results, results)))
    throw new CheckError('the simulators disagree.');

  const contents = mapValues(encoders, (encode, stream) => encode(get(results, stream)));
  for (const [stream, content] of Object.entries(contents)) await writeWhole(get(files, stream), content);
  return {
    top: core.top.name,
    scheme: core.scheme.name,
    simulators: simulators.map((simulator) => simulator.name),
    tiles: tiles.length,
    cycles,
    outputs: mapValues(results, (result, stream) => ({ ...result, file: own(files, stream) })),
  };
}
