import { byName, here, listOf, misuse, own, quote, requireOptions } from '../base/index.js';
import type { Dictionary, Origin } from '../base/index.js';
import {
  asUsersCode,
  isHardware,
  makeType,
  nodeOf,
  requireName,
  requireNoRounding,
  typed,
  untyped,
  Value,
} from '../hdl/index.js';
import type { Float, Operand, OperandOf, Type, ValueOf } from '../hdl/index.js';
import { castNode, netNode, netsIn, traceOf, withTraces, type Expression } from '../hdl/nodes/index.js';
import { namesInForm, type Affine, type Condition } from './affine.js';
import { declareStreams } from './declare.js';
import { conditionsOf, probeOf, type Probe, type Region } from './index-space.js';
import { withOrderlessSums } from './nested-sums.js';
import { requireUnreadStarts } from './starts.js';
import type { StreamDeclaration } from './stream.js';
import type { Extents } from './tensor.js';

/**
 * A stream runs in lines, each a longest run of points that are a dependence apart. An input's line starts with the
 * element that its first point names, and an output's gives the element that its last point names.
 */
export interface Stream {
  readonly name: string;
  readonly direction: 'in' | 'out' | 'local';
  readonly type: Type;
  /** From the point that hands a value on to the point that takes it, by index. Absent when nothing is handed on. */
  readonly dependence?: readonly number[];
  /** The index, if the dependence is one step forward along one. */
  readonly along?: string;
  /** For an output that builds up along several indices, all of them. `along` is then the last. */
  readonly over?: readonly string[];
  /** Where in the domain it exists. */
  readonly region: readonly Condition[];
  /** The element that a point names, and the dimensions of the tensor. */
  readonly element: readonly Affine[];
  readonly subscripts: readonly string[];
  /** For each subscript, how far it runs past the tensor's end. */
  readonly overhang?: readonly number[];
  readonly isText: boolean;
  /** It is the first half of so many values that read the same backwards. */
  readonly symmetric?: number;
  /** Negative data stands for its remainder by this. */
  readonly modulus?: bigint;
  /** The input whose elements it carries, if it has no port of its own. */
  readonly laneOf?: string;
  /** For an output, the input from whose elements its lines start. No cell reads that. */
  readonly startsFrom?: string;
  /** Its port has a lane for each PE at which a line starts, and the shell fills those. */
  readonly isGathered?: boolean;
  /** Set if a scheme has added it, to carry a check. */
  readonly isCheck?: boolean;
  /** The stored integer that a point sees when nothing gives it a value, unless `boundary` gives that from the probes. */
  readonly init: bigint;
  readonly boundary?: Expression;
  /** Set if the boundary is a sum of indices, which must then fit. */
  readonly start?: Affine;
  /** What a point hands on, over the streams and probes. It has the stream's binary point, but may be wider. */
  readonly next?: Expression;
}

/** A recurrence: what happens at one point of an index space. It has no sizes. */
export interface Kernel<I extends string = string> {
  readonly kind: 'kernel';
  readonly name: string;
  readonly about: string;
  readonly indices: readonly I[];
  /** @internal */
  readonly streams: readonly Stream[];
  /** @internal */
  readonly domain: readonly Condition[];
  /** @internal */
  readonly probes: readonly Probe[];
  /** @internal */
  readonly padsWithZeros: readonly string[];
  /** @internal */
  readonly model?: (inputs: Dictionary<bigint[]>, extents: Extents) => unknown;
  /** @internal */
  readonly frames?: boolean;
  /** @internal */
  readonly origin: Origin;
}

type Declarations<I extends string = string> = Dictionary<StreamDeclaration<Stream['direction'], number, I>>;
type Named<S extends Declarations, D> = { [K in keyof S]: S[K]['direction'] extends D ? K : never }[keyof S];

export type CellValues<S extends Declarations> = { readonly [K in keyof S]: ValueOf<S[K]['type']> };
export type CellResults<S extends Declarations> = {
  readonly [K in Named<S, 'out' | 'local'>]: OperandOf<S[K]['type']>;
} & {
  readonly [K in Named<S, 'in'>]?: OperandOf<S[K]['type']>;
};

export interface KernelDefinition<I extends string, S extends Declarations> {
  /** One line on what it computes, for the Verilog's header. */
  readonly about?: string;
  readonly indices: readonly I[];
  /** The points that there are. By default they fill the box of the extents. */
  readonly domain?: Region;
  readonly streams: S;
  /** The indices along which zeros after the data change no result, so that `run` may fill a larger array with them. */
  readonly padsWithZeros?: readonly NoInfer<I>[];
  /** For `run`: each row of a file is a job, and fills its stream's matrix row by row. A row of results comes back. */
  readonly frames?: boolean;
  /** What `verify` expects in place of the golden model. It gets and gives each stream as one list of stored integers. */
  readonly model?: (
    inputs: Record<Named<S, 'in'>, bigint[]>,
    extents: Record<NoInfer<I>, number>,
  ) => Readonly<Record<Named<S, 'out'>, readonly bigint[]>>;
  /** Gives every output and local its next value. An input that it leaves out passes on unchanged. */
  readonly cell: (values: CellValues<S>) => CellResults<S>;
}

export function requireDistinctNames(names: readonly string[], subject: string): void {
  const seen = new Set<string>();
  for (const name of names) {
    requireName(name, subject);
    // Streams name files, and some file systems ignore case.
    if (seen.has(name.toLowerCase())) throw misuse(`${subject} called "${name}" is declared twice, case aside.`);
    seen.add(name.toLowerCase());
  }
}

function nextValue(
  stream: Stream,
  result: Operand | Float | undefined,
  nets: Dictionary<Value | Float>,
): Expression | undefined {
  const subject = `stream ${stream.name}`;
  if (result === undefined && stream.direction !== 'in') throw misuse(`the cell gives no value for ${subject}.`);
  if (result === undefined || (stream.direction === 'in' && result === nets[stream.name])) return undefined;
  if (stream.direction === 'in' && !stream.dependence) {
    throw misuse(`the cell changes ${subject}, which runs along no index, so no point would see the change.`);
  }
  const node = nodeOf(untyped(result, stream.type, subject), `the value of ${subject}`);
  const foreign = netsIn([node]).find((net) => own(nets, net.name)?.node !== net && !probeOf(net));
  if (foreign) throw misuse(`the value of ${subject} uses ${foreign.name}, which comes from outside the cell.`);
  requireNoRounding(node, stream.type, subject, traceOf(node)?.origin);
  const shift = stream.type.frac - node.type.frac;
  return castNode(node, makeType(node.type.width + shift, node.type.signed, stream.type.frac), shift);
}

function probesIn(streams: readonly Stream[]): Probe[] {
  const nets = netsIn(streams.flatMap(({ next, boundary }) => [next ?? [], boundary ?? []].flat()));
  const found = nets.flatMap((net) => probeOf(net) ?? []);
  return Object.values(byName(found, (probe) => probe));
}

function requireOwnIndices({ indices, streams, domain, probes, padsWithZeros }: Kernel): void {
  if (!Array.isArray(padsWithZeros)) throw misuse(`padsWithZeros is a list of indices, not ${quote(padsWithZeros)}.`);
  const conditions = [...domain, ...probes, ...streams.flatMap(({ region }) => region)];
  const forms = [...conditions.map(({ form }) => form), ...streams.flatMap(({ element }) => element)];
  const stray = [...forms.flatMap(namesInForm), ...(padsWithZeros as readonly string[])].find(
    (name) => !indices.includes(name),
  );
  if (stray !== undefined)
    throw misuse(`the kernel uses the index ${quote(stray)}, but its indices are ${listOf(indices)}.`);
}

export function kernel<const I extends string, S extends Declarations<NoInfer<I>>>(
  name: string,
  definition: KernelDefinition<I, S>,
): Kernel<I> {
  if (typeof name !== 'string' || name === '') throw misuse(`a kernel needs a name, not ${quote(name)}.`);
  const options = ['about', 'indices', 'domain', 'streams', 'padsWithZeros', 'frames', 'model', 'cell'];
  requireOptions(definition, options, 'a kernel');
  const { about = '', indices, streams: declarations, padsWithZeros = [], cell } = definition;
  if (!Array.isArray(indices) || typeof declarations !== 'object' || typeof cell !== 'function') {
    throw misuse('a kernel needs a list of indices, its streams by name, and a cell function.');
  }
  requireDistinctNames(definition.indices, 'an index');
  requireDistinctNames(Object.keys(declarations), 'a stream');
  const declared = declareStreams(declarations, definition.indices, definition.domain === undefined);
  if (inputsOf({ streams: declared }).length === 0 || outputsOf({ streams: declared }).length === 0) {
    throw misuse('a kernel needs at least one input and one output.');
  }

  const nets = byName(declared, (stream) => typed(new Value(netNode(stream.name, stream.type))));
  const streams = withTraces(() => {
    const results: unknown = asUsersCode(() => cell(nets as CellValues<S>));
    if (isHardware(results)) throw misuse('a cell returns its results by name, such as { c: sum }.');
    requireOptions(results, Object.keys(nets), "the cell's result");
    const resultOf = (stream: Stream): Operand | undefined => own(results as Dictionary<Operand>, stream.name);
    return declared.map((stream) => Object.freeze({ ...stream, next: nextValue(stream, resultOf(stream), nets) }));
  });
  const built: Kernel<I> = Object.freeze({
    kind: 'kernel',
    name,
    about,
    indices: [...definition.indices],
    streams,
    domain: conditionsOf(definition.domain, 'the domain'),
    probes: probesIn(streams),
    padsWithZeros,
    frames: definition.frames,
    model: definition.model as Kernel['model'],
    origin: here(),
  });
  requireOwnIndices(built);
  requireUnreadStarts(built);
  return withOrderlessSums(built, ({ name }) => Array.isArray(own(declarations, name)?.along));
}

export function inputsOf<S extends Pick<Stream, 'direction'>>({ streams }: { readonly streams: readonly S[] }): S[] {
  return streams.filter(({ direction }) => direction === 'in');
}

export function outputsOf<S extends Pick<Stream, 'direction'>>({ streams }: { readonly streams: readonly S[] }): S[] {
  return streams.filter(({ direction }) => direction === 'out');
}

/** The streams that have a port. */
export function portsOf(kernel: Kernel): Stream[] {
  return kernel.streams.filter(({ direction, laneOf }) => direction !== 'local' && laneOf === undefined);
}
