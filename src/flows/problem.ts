import {
  at,
  byName,
  count,
  get,
  lazily,
  listOf,
  mapValues,
  own,
  plural,
  quote,
  settle,
  UsageError,
} from '../base/index.js';
import type { Dictionary, Sequence, Setting } from '../base/index.js';
import {
  cutTile,
  firstHalf,
  folded,
  framesOf,
  HINTS,
  matrixOf,
  planTiles,
  problemSize,
  quantise,
  readMatrices,
  requireHarmlessPadding,
  sizeOf,
  toFloats,
  withAxes,
} from '../data/index.js';
import type { Advice, Matrix, MatrixFile, Numbers, ProblemSize, Tile } from '../data/index.js';
import { COLUMNS, type StreamProtocol } from '../design/index.js';
import { isFloatType, typeName } from '../hdl/index.js';
import { inputsOf, portsOf, shapeOf, startedBy, tensorShapes, type Stream, type Tensor } from '../kernel/index.js';
import {
  beatsFrom,
  inputsAndConstants,
  streamNamed,
  type Packet,
  type PacketLayout,
  type StreamLayout,
} from '../shell/index.js';
import { fitToData } from './fitting.js';
import { numericsOf, type Numerics } from './numerics/numerics.js';
import { streamsOf, type DesignSource, type Target, type TargetOptions } from './target.js';

/** For each input, a file or the numbers themselves. */
export type Inputs = Dictionary<string | MatrixFile | Numbers>;

/** A user's matrices, checked and cut into jobs for a core. */
export interface Problem extends ProblemSize {
  /** The tiles, in the runs that give one packet of results each. */
  readonly sums: readonly (readonly Tile[])[];
  readonly cut: (tile: Tile) => Dictionary<Tensor>;
  /** Each input whole, as it is stored, and for each of floats how many values had to be rounded. */
  readonly stored: Dictionary<Sequence<bigint>>;
  readonly rounded: Dictionary<number>;
  /**
   * The packets that the tiles of a run send on an input. One of the output stage comes only with the last.
   * `values` take the place of the input's own.
   */
  readonly packets: (
    sum: readonly Tile[],
    stream: StreamLayout,
    values?: Sequence<bigint>,
  ) => Sequence<readonly bigint[]>[];
}

/** A core that suits some data, and a problem for each record of that. */
export interface LoadedProblems {
  readonly core: Target;
  readonly problems: readonly Problem[];
  /** For a factorisation. */
  readonly numerics?: Numerics;
  /** What was left out of the files. */
  readonly notes: readonly string[];
}

export function requireKnown(given: Dictionary<unknown>, streams: readonly Pick<Stream, 'name'>[], kind: string): void {
  const names = streams.map(({ name }) => name);
  const stray = Object.keys(given).find((name) => !names.includes(name));
  if (stray !== undefined) throw new UsageError(`there is no ${kind} ${quote(stray)}. The ${kind}s: ${listOf(names)}.`);
}

/** Undefined for numbers that a program gave. */
export function fileOf(input: Inputs[string]): MatrixFile | undefined {
  return typeof input === 'string'
    ? { file: input }
    : Object.hasOwn(Object(input) as object, 'file')
      ? (input as MatrixFile)
      : undefined;
}

/** The flags that name the same inputs, unless a program gave some. */
export function inputFlags(inputs: Inputs): string[] | undefined {
  const files = Object.entries(inputs).map(([name, input]) => [name, fileOf(input)] as const);
  if (files.some(([, file]) => !file)) return undefined;
  return files.flatMap(([name, file]) =>
    Object.entries<Setting | undefined>({ ...file }).flatMap(([key, value]) =>
      value === undefined ? [] : [key === 'file' ? '--input' : `--${key}`, `${name}=${String(value)}`],
    ),
  );
}

export function readInput(
  { name, isText, type, subscripts }: Pick<Stream, 'name' | 'isText' | 'type' | 'subscripts'>,
  inputs: Inputs,
): Matrix[] {
  const given = own(inputs, name);
  if (given === undefined) throw new UsageError(`the input ${name} is missing. Add --input ${name}=FILE.`);
  const { file, ...hints } = fileOf(given) ?? {};
  if (file === undefined) return [matrixOf(given as Numbers, `input ${name}`, subscripts.length)];
  const reading = { ...settle(HINTS, hints, `input ${name}`), file, input: name, type, dimensions: subscripts.length };
  return readMatrices(reading, isText);
}

/** Names the flags that would widen a stream, where the design has the usual parameters for that. */
export function adviceFor(core: Target, { name, direction, type, modulus }: Stream): Advice {
  if (modulus !== undefined) return () => `Reduce it modulo ${modulus} first.`;
  const { declared, parameters } = core;
  const setting = (common: string, special: string): string | undefined =>
    [...(own(parameters, special) === undefined ? [] : [special]), common].find((key) => own(declared, key));
  const isOperand = direction === 'in' && !streamNamed(streamsOf(core).layout, name).staged;
  const width = isOperand
    ? setting('width', `${name}Width`)
    : direction === 'in'
      ? setting(`${name}Width`, '')
      : setting('acc', 'acc');
  const sign = setting('signed', `${name}Signed`);
  return (needed) => {
    const keepsSign = needed.signed === type.signed;
    const isSettable = width !== undefined && get(declared, width).parse(needed.width) !== undefined;
    if (!isSettable || (!keepsSign && sign === undefined))
      return Object.keys(declared).length === 0
        ? `Stream ${name} would have to be ${typeName(needed)}.`
        : `That needs ${typeName(needed)}, which none of the usual parameters (width, signed) gives here. Scale or offset the data.`;
    const signFlag = keepsSign ? '' : ` -p ${sign ?? ''}=${String(needed.signed)}`;
    return `Use -p ${width}=${needed.width}${signFlag}.`;
  };
}

function dataInputs({ kernel, stages = [] }: StreamProtocol): Stream[] {
  return [...inputsOf({ streams: portsOf(kernel) }), ...stages.flatMap(({ inputs }) => inputs)];
}

/** The user need not give an input from which a sum starts. */
function givenInputs(protocol: StreamProtocol, given: Dictionary<unknown>): Stream[] {
  return dataInputs(protocol).filter(
    (stream) => own(given, stream.name) !== undefined || !startedBy(protocol.kernel, stream),
  );
}

function asCarried({ kernel, layout }: StreamProtocol, record: Dictionary<Matrix>): Dictionary<Matrix> {
  if (!kernel.frames) return record;
  const open = kernel.indices.find((index) => own(layout.size, index) === undefined);
  if (open !== undefined) throw new UsageError(`${quote(kernel.name)} takes frames, so ${open} needs a size too.`);
  const shapes = tensorShapes(kernel, layout.size);
  return { ...record, ...byName(inputsOf(kernel), ({ name }) => folded(get(record, name), get(shapes, name))) };
}

/** A record's matrices as the core takes them, and the extents that they give. */
function sized(
  protocol: StreamProtocol,
  record: Dictionary<Matrix>,
  misfit: string,
): ProblemSize & { readonly matrices: Dictionary<Matrix> } {
  const [streams, carried] = [givenInputs(protocol, record), asCarried(protocol, record)];
  const matrices = byName(streams, ({ name, symmetric }) =>
    symmetric === undefined ? get(carried, name) : firstHalf(get(carried, name), symmetric),
  );
  return { ...problemSize(protocol, streams, matrices, misfit), matrices };
}

function problemOf(core: Target, record: Dictionary<Matrix>, misfit: string): Problem {
  const protocol = streamsOf(core);
  const { kernel, layout } = protocol;
  const [streams, { matrices, ...size }] = [dataInputs(protocol), sized(protocol, record, misfit)];
  const takesFrac = own(core.declared, 'frac') !== undefined && !streams.some(({ modulus }) => modulus);
  const forFractions = takesFrac ? '\nFor fixed point, give the bits after the binary point, such as -p frac=4.' : '';
  const rounded: Record<string, number> = {};
  const stored = byName(streams, (stream) => {
    const [{ name, type, modulus, init }, matrix] = [stream, own(matrices, stream.name)];
    if (!matrix) return lazily(sizeOf(stream, size.extents), () => init);
    if (!isFloatType(type)) return quantise(matrix, type, adviceFor(core, stream), { modulus, forFractions });
    const floats = toFloats(matrix, type);
    rounded[name] = floats.rounded;
    return floats.values;
  });
  const tiling = planTiles(kernel, layout, size.extents, {
    forExtent: (index, extent) =>
      index === core.depthIndex ? `Use -p depth=${extent}.` : misfit || `Build it for ${extent}.`,
    forJobs: (jobs) =>
      own(core.declared, 'accumulate') ? `Use -p accumulate=${jobs}.` : `Give the stage accumulate: { jobs: ${jobs} }.`,
    forStart: (name, index, extent) => {
      if (index === core.depthIndex) return `Use -p depth=${extent}.`;
      return own(core.declared, 'resume')
        ? 'Use -p resume=true.'
        : `Add an input like ${name}, and name it in the from of ${name}.`;
    },
  });
  requireHarmlessPadding(kernel, tiling, stored);
  const valuesIn = (tile: Tile, stream: Stream, whole: Sequence<bigint> = get(stored, stream.name)): Sequence<bigint> =>
    cutTile(tiling, tile, stream, whole);
  const cut = (tile: Tile): Dictionary<Tensor> =>
    byName(streams, (stream) => ({
      shape: shapeOf(stream.subscripts, tile.extents),
      values: [...valuesIn(tile, stream)],
    }));
  const packets: Problem['packets'] = (sum, port, values) => {
    const stream = streams.find(({ name }) => name === port.name);
    // The one input that has no data counts the tiles.
    if (!stream) return [[[BigInt(sum.length)]]];
    return (port.staged ? sum.slice(-1) : sum).map((tile) =>
      beatsFrom(port, tile.extents, valuesIn(tile, stream, values)),
    );
  };
  return { ...size, sums: tiling.sums, stored, rounded, cut, packets };
}

/** For each run of tiles, each job's packet on every input. */
export function jobsOf({ sums, packets }: Problem, layout: PacketLayout): Dictionary<Packet>[][] {
  return sums.map((sum) => {
    const sent = byName(inputsAndConstants(layout), (stream) => packets(sum, stream).map((packet) => [...packet]));
    return sum.map((_, job) => mapValues(sent, (all) => all[job] ?? at(all, 0)));
  });
}

export function notesOn(matrices: readonly Matrix[]): string[] {
  return matrices.flatMap(({ source, shape, leftOut = [] }) =>
    leftOut.length > 0 ? `Read ${source} as ${shape.join('×')}, without ${leftOut.join(' and ')}.` : [],
  );
}

/** An input with one record goes with every record of the others. `asGiven` is the core before it is fitted to them. */
export async function loadProblems(
  design: DesignSource,
  options: TargetOptions,
  inputs: Inputs,
  asGiven: Target,
): Promise<LoadedProblems> {
  requireKnown(inputs, dataInputs(streamsOf(asGiven)), 'input');
  const { kernel } = streamsOf(asGiven);
  const files = byName(givenInputs(streamsOf(asGiven), inputs), (stream) =>
    readInput(stream, inputs).map((matrix) => withAxes(matrix, stream.subscripts.length)),
  );
  const isFramed = (name: string): boolean =>
    kernel.frames === true && kernel.streams.some((port) => port.name === name);
  const records = mapValues(files, (matrices, name) => (isFramed(name) ? matrices.flatMap(framesOf) : matrices));
  const most = Math.max(...Object.values(records).map(({ length }) => length));
  for (const [name, { length }] of Object.entries(records)) {
    if (length === 1 || length === most) continue;
    throw new UsageError(`${name} has ${plural(length, 'record')}, and needs one, or ${most} like another input.`);
  }

  const recordOf = (record: number): Dictionary<Matrix> => mapValues(records, (all) => all[record] ?? at(all, 0));
  const { core, parameters, misfit, remarks } = await fitToData(design, options, asGiven, {
    records,
    extentsIn: (protocol, advice) => sized(protocol, recordOf(0), advice).extents,
  });
  const steps = COLUMNS.in(core.blueprint);
  const numerics =
    steps && (await numericsOf({ source: design, parameters, sized: steps.plan, matrices: recordOf(0) }));
  const notes = [...notesOn(Object.values(files).map((matrices) => at(matrices, 0))), ...remarks];
  return { core, problems: count(most).map((record) => problemOf(core, recordOf(record), misfit)), numerics, notes };
}
