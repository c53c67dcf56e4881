import {
  at,
  byName,
  get,
  listOf,
  mapValues,
  misuse,
  own,
  quote,
  requireOptions,
  requireWhole,
} from '../../base/index.js';
import type { Dictionary } from '../../base/index.js';
import {
  asUsersCode,
  bitsFor,
  isHardware,
  makeType,
  requireName,
  typed,
  typeOf,
  uint,
  Value,
} from '../../hdl/index.js';
import type { Float, Type, ValueOf } from '../../hdl/index.js';
import { netNode, netsIn, type Expression } from '../../hdl/nodes/index.js';
import {
  golden,
  grows,
  indexForm,
  oddityOf,
  onlyShares,
  outputsOf,
  reads,
  reductionOf,
  variationOf,
} from '../../kernel/index.js';
import type { Extents, Kernel, Stream, StreamDeclaration, Tensor } from '../../kernel/index.js';
import { inputsAndConstants, laidOut, type PacketLayout, type StreamLayout, type Summing } from '../packets.js';

type Inputs = Dictionary<StreamDeclaration<'in'>>;

/** A cell at the array's edge, through which every element of an output passes on its way to the port. */
export interface OutputStage<S extends Inputs = Inputs, R extends Value | Float = Value> {
  /** The output, if the kernel has several. With a list, the first gets the result, and the others lose their ports. */
  readonly of?: string | readonly string[];
  /** Further inputs, such as a bias, each with some of the output's subscripts. */
  readonly inputs?: S;
  /** What the port shows, in the type that it comes out with. Beside the inputs it gets the kernel's other outputs. */
  readonly cell?: (
    result: R,
    inputs: { readonly [K in keyof S]: ValueOf<S[K]['type']> } & Dictionary<Value>,
  ) => Value | Float;
  /** Adds up the results of as many as `jobs` successive jobs in a memory of `beats`, before the cell sees them. */
  readonly accumulate?: { readonly jobs: number; readonly beats?: number };
  /** @internal The inputs that are held in registers. */
  readonly constants?: readonly string[];
}

/** An output stage on a given core. */
export interface Stage {
  /** The output as the array has it, and as the port has it. */
  readonly raw: StreamLayout;
  readonly port: StreamLayout;
  /** The type of the finished sum. */
  readonly type: Type;
  readonly inputs: readonly Stream[];
  /** The kernel's other outputs that the cell reads, as the array has them. */
  readonly others: readonly StreamLayout[];
  /** Over nets named for the outputs and the inputs. */
  readonly next: Expression;
  /** The cell as a kernel, with a point for each element. */
  readonly kernel: Kernel;
  /** The golden model of the cell. The other outputs are among its inputs. */
  readonly finish: (extents: Extents, sum: Tensor, inputs: Dictionary<Tensor>) => Tensor;
}

/** The input that says how many jobs make a sum. */
const JOBS = 'tiles';
const DEFAULT_BEATS = 64;
// A register on either side of the cell, and one more for the accumulator's memory.
const CELL_CYCLES = 2;

function plainStream(name: string, direction: 'in' | 'out', type: Type, subscripts: readonly string[]): Stream {
  return { name, direction, type, subscripts, element: subscripts.map(indexForm), region: [], isText: false, init: 0n };
}

/** The output that gets the result, and then those that lose their ports. */
function outputsFor(layout: PacketLayout, { of }: OutputStage): StreamLayout[] {
  const outputs = outputsOf(layout);
  const names = of === undefined ? outputs.map(({ name }) => name) : [...new Set([of].flat())];
  const found = names.flatMap((name) => outputs.find((output) => output.name === name) ?? []);
  if (found.length > 0 && found.length === (of === undefined ? 1 : names.length)) return found;
  throw misuse(`a stage needs to be told which output it is of: ${listOf(outputs.map((output) => output.name))}.`);
}

/** An output on its way to one of several readers. */
export function branchOf(output: StreamLayout, { raw }: Pick<Stage, 'raw'>): StreamLayout {
  return { ...output, port: `:${output.name}_for_${raw.name}` };
}

/** A stage takes their beats together. In a pipeline, one that came later would be held up by the other. */
function requireInStep(raw: StreamLayout, others: readonly StreamLayout[], { leader }: PacketLayout): void {
  const shapeOf = ({ subscripts, beatIndices, laneIndices, latency }: StreamLayout): string =>
    JSON.stringify([subscripts, beatIndices, laneIndices, leader !== undefined && latency]);
  const odd = others.find((other) => shapeOf(other) !== shapeOf(raw));
  if (odd)
    throw misuse(
      `the stage of ${raw.name} reads ${odd.name}, which must have the same subscripts and leave the array with it.`,
    );
}

/** `named` are the output that is added up, and then flags, which are ORed. */
function summingOf(
  kernel: Kernel,
  array: PacketLayout,
  named: readonly StreamLayout[],
  { accumulate }: OutputStage,
): Summing | undefined {
  if (accumulate === undefined) return undefined;
  requireOptions(accumulate, ['jobs', 'beats'], 'accumulate');
  const raw = at(named, 0);
  const index = kernel.streams.find(({ name }) => name === raw.name)?.along;
  const addsUp = (stream: Stream): boolean =>
    named.some(({ name }) => name === stream.name) &&
    reductionOf(kernel, stream)?.reducer === (stream.name === raw.name ? 'add' : 'or') &&
    stream.init === 0n &&
    stream.along === index;
  const isPlain = (stream: Stream): boolean => onlyShares(kernel, stream) || oddityOf(kernel, stream) === undefined;
  const isRegular = variationOf(kernel) === undefined && kernel.streams.every(isPlain) && !array.window;
  if (index === undefined || !isRegular || !outputsOf(kernel).every(addsUp)) {
    throw misuse(
      `accumulate needs a regular kernel whose only output is a sum from 0, but for flags that are ORed, and ${quote(kernel.name)} is none.`,
    );
  }
  const [maxJobs, beats] = [
    requireWhole(accumulate.jobs, 'the jobs to accumulate', 2, 2 ** 16 - 1),
    requireWhole(accumulate.beats ?? DEFAULT_BEATS, 'the beats to accumulate', 1, 2 ** 16),
  ];
  return { stream: JOBS, maxJobs, index, maxBeats: raw.beats ?? beats };
}

function inputFor(name: string, declared: StreamDeclaration<'in'>, raw: StreamLayout): Stream {
  requireName(name, 'a stream');
  if ((declared as Partial<StreamDeclaration> | null)?.direction !== 'in')
    throw misuse(`stream ${name} must be made with input().`);
  requireOptions(declared, ['direction', 'type', 'subscripts'], `input ${name} of a stage`);
  const given = declared.subscripts ?? raw.subscripts;
  const subscripts = [...new Set(given)].filter(
    (index) => typeof index === 'string' && raw.subscripts.includes(index),
  ) as string[];
  if (subscripts.length < given.length) {
    throw misuse(`the subscripts of stream ${name} must be some of ${raw.name}'s: ${listOf(raw.subscripts)}.`);
  }
  return plainStream(name, 'in', declared.type, subscripts);
}

/** An input has a beat for each of the output's, if it differs in each. Otherwise it comes whole, in one. */
function portFor(stream: Stream, raw: StreamLayout, size: Extents): StreamLayout {
  const beatIndices = raw.beatIndices.every((index) => stream.subscripts.includes(index)) ? raw.beatIndices : [];
  const laneIndices = stream.subscripts.filter((index) => !beatIndices.includes(index));
  const endless = laneIndices.find((index) => own(size, index) === undefined);
  if (endless !== undefined)
    throw misuse(
      `the stage's input ${stream.name} goes by ${endless}, which has no size, so it needs a value for each beat of ${raw.name}: ${listOf(raw.beatIndices)}.`,
    );
  return { ...laidOut(stream, beatIndices, laneIndices, size), staged: true };
}

function cellOf({ cell = (result) => result }: OutputStage, streams: readonly [Stream, ...Stream[]]): Value | Float {
  const nets = byName(streams, ({ name, type }) => typed(new Value(netNode(name, type))) as Value);
  const result: unknown = asUsersCode(() => cell(get(nets, streams[0].name), nets));
  if (!isHardware(result)) throw misuse(`a stage's cell must return a hardware value, not ${quote(result)}.`);
  const foreign = netsIn([result.node]).find((net) => own(nets, net.name)?.node !== net);
  if (foreign) throw misuse(`a stage's cell uses ${foreign.name}, which comes from outside it.`);
  return result;
}

/** An input as registers hold it, each value in whole words. */
function inRegisters(port: StreamLayout, { subscripts }: StreamLayout): StreamLayout {
  if (port.beatIndices.length > 0) {
    throw misuse(
      `${port.name} cannot be a constant: it has another value for each beat (${listOf(port.beatIndices)}) of an output that has ${listOf(subscripts)}.`,
    );
  }
  return { ...port, port: `constant_${port.name}`, laneBits: 32 * Math.ceil(port.type.width / 32) };
}

/** `array` has the outputs as the array gives them, and `layout` the ports after the stages so far. */
function planStage(
  kernel: Kernel,
  [array, layout]: readonly [PacketLayout, PacketLayout],
  definition: OutputStage,
): { readonly layout: PacketLayout; readonly stage: Stage } {
  const { constants: held = [], ...given } = definition;
  requireOptions(given, ['of', 'inputs', 'cell', 'accumulate'], 'a stage');
  const named = outputsFor(array, definition);
  const [raw, taken] = [at(named, 0), named.find((output) => !layout.streams.includes(output))];
  if (taken) throw misuse(`${taken.name} has an output stage already. Do both things in one cell.`);
  const summing = summingOf(kernel, array, named, definition);
  const inputs = Object.values(mapValues(definition.inputs ?? {}, (declared, name) => inputFor(name, declared, raw)));
  const added = [...inputs, ...(summing ? [plainStream(JOBS, 'in', uint(bitsFor(summing.maxJobs + 1)), [])] : [])];
  const names = [
    ...new Set([...kernel.streams, ...inputsAndConstants(layout)].map(({ name }) => name)),
    ...added.map(({ name }) => name),
  ].map((name) => name.toLowerCase());
  const twice = added.find(({ name }) => names.indexOf(name.toLowerCase()) !== names.lastIndexOf(name.toLowerCase()));
  if (twice) throw misuse(`the stage has a stream called ${twice.name}, and so has the core already.`);

  // A sum that wraps by design goes on wrapping at its own width, so that the result does not depend on the array's size.
  const growth = summing && outputsOf(kernel).some(grows) ? bitsFor(summing.maxJobs) : 0;
  const type = growth === 0 ? raw.type : makeType(raw.type.width + growth, raw.type.signed, raw.type.frac);
  const [first, rest] = [
    plainStream(raw.name, 'in', type, raw.subscripts),
    outputsOf(array).filter((output) => output !== raw),
  ];
  const asOperand = (output: StreamLayout): Stream => plainStream(output.name, 'in', output.type, raw.subscripts);
  const shown = cellOf(definition, [first, ...inputs, ...rest.map(asOperand)]);
  const next = shown.node;
  const others = rest.filter((output) => named.includes(output) || reads(next, output.name));
  requireInStep(raw, others, array);
  const operands = [first, ...inputs, ...others.map(asOperand)];
  const result = { ...plainStream(':result', 'out', typeOf(shown), raw.subscripts), next };
  const elementwise: Kernel = {
    ...kernel,
    indices: raw.subscripts,
    streams: [...operands, result],
    domain: [],
    probes: [],
  };
  const finish: Stage['finish'] = (extents, sum, tensors) =>
    get(golden(elementwise, extents, { ...tensors, [raw.name]: sum }), result.name);

  const port = {
    ...laidOut({ ...raw, type: result.type }, raw.beatIndices, raw.laneIndices, layout.size),
    latency: (raw.latency ?? 0) + CELL_CYCLES + (summing ? 1 : 0),
    staged: true,
  };
  const ports = added.map((input) => portFor(input, raw, layout.size));
  const streams = layout.streams.flatMap((stream) =>
    stream === raw ? [...ports.filter(({ name }) => !held.includes(name)), port] : named.includes(stream) ? [] : stream,
  );
  const constants = [
    ...(layout.constants ?? []),
    ...ports.filter(({ name }) => held.includes(name)).map((input) => inRegisters(input, raw)),
  ];
  return {
    layout: { ...layout, streams, summing, ...(constants.length > 0 && { constants }) },
    stage: { raw, port, type, inputs, others, next, kernel: elementwise, finish },
  };
}

export function planStages(
  kernel: Kernel,
  array: PacketLayout,
  definitions: readonly OutputStage[],
): { readonly layout: PacketLayout; readonly stages: readonly Stage[] } {
  let layout = array;
  const stages = definitions.map((definition) => {
    const planned = planStage(kernel, [array, layout], definition);
    layout = planned.layout;
    return planned.stage;
  });
  return { layout, stages };
}
