import { realpath } from 'node:fs/promises';
import { resolve } from 'node:path';
import {
  at,
  CheckError,
  get,
  groupBy,
  keyed,
  makeFolderFor,
  mapValues,
  own,
  UsageError,
  writeWhole,
} from '../base/index.js';
import type { Dictionary } from '../base/index.js';
import type { LayerFigures } from '../compiler/index.js';
import { encoderFor, isArchive, type CompactResults, type Results } from '../data/index.js';
import { numberOf } from '../float/index.js';
import { chooseSimulators, type Simulator, type SimulatorChoice, type SimulatorName } from '../tools/index.js';
import { inMemory } from './hosted/run.js';
import { toReals } from './numerics/accuracy.js';
import type { Assessment, Numerics } from './numerics/numerics.js';
import { fileOf, loadProblems, requireKnown, type Inputs } from './problem.js';
import { buildTarget, type DesignSource, type Progress, type Target, type TargetOptions } from './target.js';
import { inTiles } from './tiled.js';
import { withFaultMap, type WithoutOptions } from './without.js';

export interface RunOptions extends TargetOptions, WithoutOptions {
  readonly inputs: Inputs;
  /** Files for some or all of the outputs. */
  readonly outputs?: Dictionary<string>;
  /** The quickest that is installed, by default. With `both`, their results must agree. */
  readonly sim?: SimulatorChoice;
  /** Accepts sums that wrap in an accumulator that was made too narrow for them. */
  readonly allowWrap?: boolean;
  /** For a factorisation, the relative error beyond which the run fails; 0.1 by default. */
  readonly tolerance?: number;
  /** For the accelerator, the cycles that its memory takes to answer; 30 by default. */
  readonly latency?: number;
  /** For a model, an .npz file for the output of every layer. They are among the result's outputs too. */
  readonly layers?: string;
  readonly onProgress?: Progress;
}

/** For each input of floats, the values that had to be rounded. For each output, those that finite inputs made infinite or NaN. */
interface FloatCounts {
  readonly rounded: Dictionary<number>;
  readonly overflowed: Dictionary<number>;
}

export interface RunResult extends Assessment {
  readonly top: string;
  readonly scheme: string;
  readonly simulators: readonly SimulatorName[];
  readonly tiles: number;
  readonly cycles: number;
  /** For a model: the inferences, and how the first went. */
  readonly samples?: number;
  readonly inference?: Ran['inference'];
  readonly floats?: FloatCounts;
  /** What was taken for a title, a header or an index. */
  readonly notes: readonly string[];
  /** One in fixed point or of floats also has its values as `reals`. */
  readonly outputs: Dictionary<Results & { readonly reals?: readonly number[]; readonly file?: string }>;
}

async function requireSeparateFiles({ inputs, outputs = {}, layers }: RunOptions): Promise<void> {
  const truePath = (file: string): Promise<string> => realpath(file).catch(() => resolve(file));
  const used = await Promise.all(
    Object.values(inputs)
      .flatMap((input) => fileOf(input)?.file ?? [])
      .map(truePath),
  );
  const named = [...Object.values(outputs), ...(layers === undefined ? [] : [layers])];
  // An archive may take several outputs.
  for (const file of named.filter((one, place) => !isArchive(one) || named.indexOf(one) === place)) {
    const path = await truePath(file);
    if (used.includes(path)) throw new UsageError(`${file} is named twice, and a result would overwrite it.`);
    used.push(path);
  }
}

function areEqual(left: CompactResults, right: CompactResults): boolean {
  for (let place = 0; place < left.values.length; place++)
    if (left.values.at(place) !== right.values.at(place)) return false;
  return true;
}

function expanded({ values, ...rest }: CompactResults): Results {
  return { ...rest, values: [...values] };
}

/** A run whose results stay compact, for a caller that needs only the files. */
export interface CompactRun extends Omit<RunResult, 'outputs'> {
  readonly outputs: Dictionary<CompactResults & { readonly file?: string }>;
}

export interface Ran {
  readonly cycles: number;
  readonly results: Dictionary<CompactResults>;
  readonly floats?: FloatCounts;
  readonly inference?: Pick<LayerFigures, 'multiplyAdds' | 'cycles' | 'busy'> & {
    readonly layers: readonly LayerFigures[];
  };
}

/** A core with a user's data, checked and ready for any simulator. */
export interface Runnable {
  readonly core: Target;
  readonly outputs: readonly string[];
  readonly tiles: number;
  readonly notes: readonly string[];
  /** For a factorisation. */
  readonly numerics?: Numerics;
  /** For a model: its samples, and the further outputs that `layers` asks for. */
  readonly samples?: number;
  readonly layers?: readonly string[];
  runIn(simulator: Simulator): Promise<Ran>;
}

async function runnable(design: DesignSource, options: RunOptions): Promise<Runnable> {
  const core = await buildTarget(design, options);
  const { protocol } = core.blueprint;
  if (protocol.kind === 'memory') return inMemory(withFaultMap(core, options), protocol, options);
  if (options.latency !== undefined) throw new UsageError('a latency is for the memory of the accelerator.');
  return inTiles(await loadProblems(design, options, options.inputs, core), options);
}

export async function runCompactly(design: DesignSource, options: RunOptions): Promise<CompactRun> {
  const { outputs: named = {}, layers, tolerance } = options;
  if (tolerance !== undefined && !(tolerance >= 0))
    throw new UsageError(`the tolerance must be a number of 0 or more.`);
  await requireSeparateFiles(options);
  if (layers !== undefined && !isArchive(layers)) throw new UsageError(`${layers}: the layers need an .npz file.`);
  Object.values(named).forEach(encoderFor);
  const work = await runnable(design, options);
  const { core, outputs, tiles, notes, numerics, samples } = work;
  if (layers !== undefined && !work.layers) throw new UsageError('--layers is for a .tflite model.');
  const files = { ...named, ...keyed(work.layers ?? [], () => layers ?? '') };
  if (tolerance !== undefined && !numerics)
    throw new UsageError('a tolerance is for a factorisation. Other designs are exact.');
  requireKnown(
    named,
    outputs.map((name) => ({ name })),
    'output',
  );
  // A result that cannot be written should not cost a simulation first.
  for (const file of Object.values(files)) await makeFolderFor(file);

  const installed = await chooseSimulators(options.sim);
  const simulators = options.sim === undefined ? installed.slice(-1) : installed;
  const runs: Ran[] = [];
  for (const simulator of simulators) runs.push(await work.runIn(simulator));
  const { cycles, results, inference, floats } = at(runs, 0);
  if (
    !runs
      .slice(1)
      .every((other) => Object.keys(results).every((name) => areEqual(get(other.results, name), get(results, name))))
  )
    throw new CheckError('the simulators disagree.');

  await numerics?.requireNoCause();
  const assessment = await numerics?.assess(mapValues(results, expanded), tolerance);

  const contents = [...groupBy(Object.keys(files), (name) => get(files, name))].map(
    ([file, names]) => [file, encoderFor(file)(keyed(names, (name) => get(results, name)))] as const,
  );
  for (const [file, content] of contents) await writeWhole(file, content);
  return {
    top: core.top.name,
    scheme: core.scheme.name,
    simulators: simulators.map((simulator) => simulator.name),
    tiles,
    cycles,
    ...(inference && { samples, inference }),
    ...(floats && { floats }),
    notes,
    ...assessment,
    outputs: mapValues(results, (result, stream) => ({ ...result, file: own(files, stream) })),
  };
}

/** Sends matrices of any size through the simulated RTL, tile by tile. */
export async function run(design: DesignSource, options: RunOptions): Promise<RunResult> {
  const result = await runCompactly(design, options);
  const outputs = mapValues(result.outputs, ({ file, ...compact }) => {
    const { shape, values, type } = expanded(compact);
    const { float, frac } = type;
    const reals = float ? values.map((bits) => numberOf(float, bits)) : frac > 0 && toReals(values, frac);
    return { shape, values, type, ...(reals && { reals }), file };
  });
  return { ...result, outputs };
}
