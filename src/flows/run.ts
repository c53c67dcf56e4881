import { resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { at, byName, get, mapValues, own } from '../base/collections.js';
import type { Dictionary } from '../base/collections.js';
import { CheckError, UsageError } from '../base/errors.js';
import { inScratchFolder, writeWhole } from '../base/files.js';
import { listOf, quote } from '../base/words.js';
import { Assembly } from '../data/assembly.js';
import { problemSize } from '../data/extents.js';
import { encoderFor, readMatrix } from '../data/matrix-file.js';
import { matrixOf } from '../data/matrix.js';
import type { Matrix, Numbers, Results } from '../data/matrix.js';
import { quantise } from '../data/quantise.js';
import type { Advice } from '../data/quantise.js';
import { cutTile, planTiles } from '../data/tiling.js';
import type { Tile } from '../data/tiling.js';
import { coreRtl } from '../emit/project.js';
import { typeName } from '../hdl/type.js';
import { inputsOf, outputsOf } from '../kernel/kernel.js';
import type { Stream } from '../kernel/kernel.js';
import type { Tensor } from '../kernel/tensor.js';
import type { SimulatorName } from '../tools/simulator.js';
import { chooseSimulators } from '../tools/simulators.js';
import type { SimulatorChoice } from '../tools/simulators.js';
import { playTiles } from './batches.js';
import { buildBench } from './simulation.js';
import { buildTarget } from './target.js';
import type { DesignSource, Progress, Target, TargetOptions } from './target.js';

export interface RunOptions extends TargetOptions {
  /** For each input, a file or the numbers themselves. */
  readonly inputs: Dictionary<string | Numbers>;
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

function requireKnown(given: Dictionary<unknown>, streams: readonly Stream[], kind: string): void {
  const names = streams.map(({ name }) => name);
  const stray = Object.keys(given).find((name) => !names.includes(name));
  if (stray !== undefined) throw new UsageError(`there is no ${kind} ${quote(stray)}. The ${kind}s: ${listOf(names)}.`);
}

function requireSeparateFiles({ inputs, outputs = {} }: RunOptions): void {
  const used = Object.values(inputs).flatMap((input) => (typeof input === 'string' ? resolve(input) : []));
  for (const file of Object.values(outputs)) {
    if (used.includes(resolve(file))) throw new UsageError(`${file} is named twice, and a result would overwrite it.`);
    used.push(resolve(file));
  }
}

async function readInput({ name }: Stream, { inputs }: RunOptions): Promise<Matrix> {
  const given = own(inputs, name);
  if (given === undefined) throw new UsageError(`the input ${name} is missing. Add --input ${name}=FILE.`);
  return typeof given === 'string' ? readMatrix(given) : matrixOf(given, `input ${name}`);
}

/** Names the flags that would widen a stream, where the design has the usual parameters for that. */
function adviceFor({ declared, parameters }: Target, { name, direction, type }: Stream): Advice {
  const setting = (common: string, special: string): string | undefined =>
    [...(own(parameters, special) === undefined ? [] : [special]), common].find((key) => own(declared, key));
  const width = direction === 'in' ? setting('width', `${name}Width`) : setting('acc', 'acc');
  const sign = setting('signed', `${name}Signed`);
  return (needed) => {
    const keepsSign = needed.signed === type.signed;
    if (width === undefined || (!keepsSign && sign === undefined)) return `Make ${name} ${typeName(needed)}.`;
    const signFlag = keepsSign ? '' : ` -p ${sign ?? ''}=${String(needed.signed)}`;
    return `Use -p ${width}=${needed.width}${signFlag}.`;
  };
}

/** Sends matrices of any size through the simulated RTL, tile by tile. */
export async function run(design: DesignSource, options: RunOptions): Promise<RunResult> {
  const { outputs: files = {}, allowWrap = false, onProgress } = options;
  const core = await buildTarget(design, options);
  const { protocol, name } = core.blueprint;
  if (protocol.kind !== 'streams') throw new UsageError(`${quote(name)} has plain ports, and run needs streams.`);
  const { kernel, layout } = protocol;
  requireKnown(options.inputs, inputsOf(kernel), 'input');
  requireKnown(files, outputsOf(kernel), 'output');
  requireSeparateFiles(options);
  const encoders = mapValues(files, encoderFor);

  const matrices: Record<string, Matrix> = {};
  for (const stream of inputsOf(kernel)) matrices[stream.name] = await readInput(stream, options);
  const { extents, implied } = problemSize(kernel, layout, matrices);
  const stored = byName(inputsOf(kernel), (stream) =>
    quantise(get(matrices, stream.name), stream.type, adviceFor(core, stream)),
  );
  const tiling = planTiles(kernel, layout, extents);
  const cut = (tile: Tile): Dictionary<Tensor> =>
    byName(inputsOf(kernel), (stream) => cutTile(tiling, tile, stream, get(stored, stream.name)));
  const newAssemblies = (): Dictionary<Assembly> =>
    byName(outputsOf(kernel), (stream) => new Assembly(kernel, stream, extents));
  for (const stream of allowWrap ? [] : outputsOf(kernel)) {
    const assembly = new Assembly(kernel, stream, extents);
    for (const tile of tiling.tiles) assembly.requireNoWrap(tile, () => cut(tile), adviceFor(core, stream));
  }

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
        tiling.tiles,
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
    tiles: tiling.tiles.length,
    cycles,
    outputs: mapValues(results, (result, stream) => ({ ...result, file: own(files, stream) })),
  };
}
