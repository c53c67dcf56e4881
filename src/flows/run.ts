import { realpath } from 'node:fs/promises';
import { resolve } from 'node:path';
import {
  at,
  byName,
  CheckError,
  get,
  inScratchFolder,
  makeFolderFor,
  mapValues,
  own,
  UsageError,
  writeWhole,
} from '../base/index.js';
import type { Dictionary } from '../base/index.js';
import { Assembly, encoderFor, requireNoWrap, stacked } from '../data/index.js';
import type { CompactResults, Results, Tile } from '../data/index.js';
import type { StreamProtocol } from '../design/index.js';
import { coreRtl } from '../emit/index.js';
import { outputsOf } from '../kernel/index.js';
import { chooseSimulators, type SimulatorChoice, type SimulatorName } from '../tools/index.js';
import { playErrands, type Errand } from './batches.js';
import { toReals } from './numerics/accuracy.js';
import type { Assessment } from './numerics/numerics.js';
import { adviceFor, fileOf, loadProblems, requireKnown, streamsOf, type Inputs, type Problem } from './problem.js';
import { buildBench } from './simulation.js';
import type { DesignSource, Progress, Target, TargetOptions } from './target.js';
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
  readonly onProgress?: Progress;
}

export interface RunResult extends Assessment {
  readonly top: string;
  readonly scheme: string;
  readonly simulators: readonly SimulatorName[];
  readonly tiles: number;
  readonly cycles: number;
  /** What was taken for a title, a header or an index. */
  readonly notes: readonly string[];
  /** One in fixed point also has its values as `reals`. */
  readonly outputs: Dictionary<Results & { readonly reals?: readonly number[]; readonly file?: string }>;
}

async function requireSeparateFiles({ inputs, outputs = {} }: RunOptions): Promise<void> {
  const truePath = (file: string): Promise<string> => realpath(file).catch(() => resolve(file));
  const used = await Promise.all(
    Object.values(inputs)
      .flatMap((input) => fileOf(input)?.file ?? [])
      .map(truePath),
  );
  for (const file of Object.values(outputs)) {
    const path = await truePath(file);
    if (used.includes(path)) throw new UsageError(`${file} is named twice, and a result would overwrite it.`);
    used.push(path);
  }
}

/** The core has finished a sum that passes through its stage, so the host only puts that in its place. */
function assembliesFor({ kernel, stage }: StreamProtocol, { extents }: Problem, wraps: boolean): Dictionary<Assembly> {
  return byName(outputsOf(kernel), (stream) => {
    const atPort = stream.name === stage?.port.name ? { ...stream, type: stage.port.type, next: undefined } : stream;
    return new Assembly(kernel, atPort, extents, wraps);
  });
}

function requireSumsFit(core: Target, { extents, sums, cut }: Problem): void {
  const { kernel, layout, stage } = streamsOf(core);
  const { index } = layout.summing ?? {};
  // What the core adds up, as one tile.
  const tiles = sums.map((sum): Tile => {
    const { origin, extents: first } = at(sum, 0);
    if (index === undefined) return { origin, extents: first };
    return { origin, extents: { ...first, [index]: sum.reduce((total, tile) => total + get(tile.extents, index), 0) } };
  });
  for (const stream of outputsOf(kernel)) {
    const [type, advice] = [stream.name === stage?.raw.name ? stage.type : stream.type, adviceFor(core, stream)];
    for (const tile of tiles) requireNoWrap(kernel, stream, extents, { tile, type, inputs: () => cut(tile) }, advice);
  }
}

function errandsOf({ sums, packets }: Problem, assemblies: Dictionary<Assembly>): Errand[] {
  return sums.map((sum) => {
    const tile = at(sum, sum.length - 1);
    return {
      jobs: sum.length,
      extents: tile.extents,
      packets: (stream) => packets(sum, stream),
      receiver: (stream) => get(assemblies, stream).receiver(tile),
    };
  });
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

export async function runCompactly(design: DesignSource, options: RunOptions): Promise<CompactRun> {
  const { outputs: files = {}, allowWrap = false, tolerance, onProgress } = options;
  if (tolerance !== undefined && !(tolerance >= 0))
    throw new UsageError(`the tolerance must be a number of 0 or more.`);
  await requireSeparateFiles(options);
  const encoders = mapValues(files, encoderFor);
  const { core: built, problems, numerics, notes } = await loadProblems(design, options, options.inputs);
  const core = withFaultMap(built, options);
  if (tolerance !== undefined && !numerics)
    throw new UsageError('a tolerance is for a factorisation. Other designs are exact.');
  const protocol = streamsOf(core);
  const outputs = outputsOf(protocol.kernel);
  requireKnown(files, outputs, 'output');
  for (const problem of allowWrap ? [] : problems) requireSumsFit(core, problem);

  // A result that cannot be written should not cost a simulation first.
  for (const file of Object.values(files)) await makeFolderFor(file);
  const installed = await chooseSimulators(options.sim);
  const simulators = options.sim === undefined ? installed.slice(-1) : installed;
  const runs: { cycles: number; results: Dictionary<CompactResults> }[] = [];
  for (const simulator of simulators) {
    const records = problems.map((problem) => ({ problem, assemblies: assembliesFor(protocol, problem, allowWrap) }));
    const cycles = await inScratchFolder(async (folder) => {
      onProgress?.(`Building for ${simulator.name}`);
      const play = await buildBench(simulator, folder, core, coreRtl(built), false);
      return playErrands(
        {
          layout: protocol.layout,
          play,
          folder,
          cause: numerics?.cause ?? 0,
          onBeats: (done, total) => onProgress?.(`Running in ${simulator.name}`, done, total),
        },
        records.flatMap(({ problem, assemblies }) => errandsOf(problem, assemblies)),
      );
    });
    const results = byName(outputs, ({ name }) =>
      stacked(
        name,
        records.map(({ problem, assemblies }) => {
          const whole = get(assemblies, name).finish(problem.implied);
          return protocol.kernel.frames ? { ...whole, shape: [whole.values.length] } : whole;
        }),
      ),
    );
    runs.push({ cycles, results });
  }
  const { cycles, results } = at(runs, 0);
  if (
    !runs.slice(1).every((other) => outputs.every(({ name }) => areEqual(get(other.results, name), get(results, name))))
  )
    throw new CheckError('the simulators disagree.');

  await numerics?.requireNoCause();
  const assessment = await numerics?.assess(mapValues(results, expanded), tolerance);

  const contents = mapValues(encoders, (encode, stream) => encode(get(results, stream)));
  for (const [stream, content] of Object.entries(contents)) await writeWhole(get(files, stream), content);
  return {
    top: core.top.name,
    scheme: core.scheme.name,
    simulators: simulators.map((simulator) => simulator.name),
    tiles: problems.reduce((total, { sums }) => total + sums.flat().length, 0),
    cycles,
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
    return { shape, values, type, ...(type.frac > 0 && { reals: toReals(values, type.frac) }), file };
  });
  return { ...result, outputs };
}
