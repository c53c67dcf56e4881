import { byName, get, own } from '../base/collections.js';
import type { Dictionary } from '../base/collections.js';
import { requireOptions } from '../base/options.js';
import { here, misuse } from '../base/origin.js';
import type { Origin } from '../base/origin.js';
import { listOf, quote } from '../base/words.js';
import { castNode, netNode } from '../hdl/construct.js';
import { netsIn } from '../hdl/expression.js';
import type { Expression } from '../hdl/expression.js';
import { storedValue } from '../hdl/literal.js';
import { requireName } from '../hdl/names.js';
import { traceOf, withTraces } from '../hdl/trace.js';
import { makeType } from '../hdl/type.js';
import type { Type } from '../hdl/type.js';
import { nodeOf, requireNoRounding, Value } from '../hdl/value.js';
import type { Operand } from '../hdl/value.js';
import type { StreamDeclaration } from './stream.js';

export interface Stream {
  readonly name: string;
  readonly direction: 'in' | 'out';
  readonly type: Type;
  /** From the point that hands a value on to the point that takes it, by index. Absent when nothing is handed on. */
  readonly dependence?: readonly number[];
  readonly along?: string;
  readonly subscripts: readonly string[];
  /** The stored integer that an output starts from. */
  readonly init: bigint;
  /** What a point hands on, over nets named for the streams. It has the stream's binary point, but may be wider. */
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
  readonly origin: Origin;
}

type Declarations<I extends string = string> = Dictionary<StreamDeclaration<I>>;
type Named<S extends Declarations, D> = { [K in keyof S]: S[K]['direction'] extends D ? K : never }[keyof S];

export type CellValues<S extends Declarations> = { readonly [K in keyof S]: Value<S[K]['type']['width']> };
export type CellResults<S extends Declarations> = { readonly [K in Named<S, 'out'>]: Operand } & {
  readonly [K in Named<S, 'in'>]?: Operand;
};

export interface KernelDefinition<I extends string, S extends Declarations> {
  /** One line on what it computes, for the Verilog's header. */
  readonly about?: string;
  readonly indices: readonly I[];
  readonly streams: S;
  /** Gives every output its next value. An input that it leaves out passes on unchanged. */
  readonly cell: (values: CellValues<S>) => CellResults<S>;
}

function requireDistinctNames(names: readonly string[], subject: string): void {
  const seen = new Set<string>();
  for (const name of names) {
    requireName(name, subject);
    // Streams name files, and some file systems ignore case.
    if (seen.has(name.toLowerCase())) throw misuse(`${subject} called "${name}" is declared twice, case aside.`);
    seen.add(name.toLowerCase());
  }
}

/** An input takes an output's subscripts, with the summed index for its own: c[i][j] gives a[i][k] and b[k][j]. */
function defaultSubscripts(stream: StreamDeclaration, all: Declarations, indices: readonly string[]): string[] {
  const summed = Object.values(all).find(({ direction }) => direction === 'out')?.along;
  if (stream.direction === 'out' || summed === undefined || stream.along === undefined) {
    return indices.filter((index) => index !== stream.along);
  }
  return indices.filter((index) => index !== summed).map((index) => (index === stream.along ? summed : index));
}

function declare(name: string, all: Declarations, indices: readonly string[]): Stream {
  const stream = get(all, name);
  if (!['in', 'out'].includes((stream as Partial<StreamDeclaration> | null)?.direction ?? '')) {
    throw misuse(`stream ${name} must be made with input() or output().`);
  }
  const { direction, type, along } = stream;
  if (along !== undefined && !indices.includes(along)) {
    throw misuse(`stream ${name} runs along ${quote(along)}, but the indices are ${listOf(indices)}.`);
  }
  const needed = defaultSubscripts(stream, all, indices);
  const subscripts = stream.subscripts ?? needed;
  if (subscripts.length !== needed.length || !needed.every((index) => subscripts.includes(index))) {
    throw misuse(`the subscripts of stream ${name} must be ${listOf(needed)}, in any order.`);
  }
  const init = stream.direction === 'out' ? storedValue(stream.init ?? 0, type, `the init of stream ${name}`) : 0n;
  const dependence = along === undefined ? undefined : indices.map((index) => (index === along ? 1 : 0));
  return { name, direction, type, along, dependence, subscripts: [...subscripts], init };
}

function nextValue(stream: Stream, result: Operand | undefined, nets: Dictionary<Value>): Expression | undefined {
  const subject = `stream ${stream.name}`;
  if (result === undefined && stream.direction === 'out') throw misuse(`the cell gives no value for ${subject}.`);
  if (result === undefined || (stream.direction === 'in' && result === nets[stream.name])) return undefined;
  if (stream.direction === 'in' && stream.along === undefined) {
    throw misuse(`the cell changes ${subject}, which runs along no index, so no point would see the change.`);
  }
  const node = nodeOf(result, `the value of ${subject}`);
  const foreign = netsIn([node]).find((net) => own(nets, net.name)?.node !== net);
  if (foreign) throw misuse(`the value of ${subject} uses ${foreign.name}, which comes from outside the cell.`);
  requireNoRounding(node, stream.type, subject, traceOf(node)?.origin);
  const shift = stream.type.frac - node.type.frac;
  return castNode(node, makeType(node.type.width + shift, node.type.signed, stream.type.frac), shift);
}

export function kernel<const I extends string, S extends Declarations<NoInfer<I>>>(
  name: string,
  definition: KernelDefinition<I, S>,
): Kernel<I> {
  if (typeof name !== 'string' || name === '') throw misuse(`a kernel needs a name, not ${quote(name)}.`);
  requireOptions(definition, ['about', 'indices', 'streams', 'cell'], 'a kernel');
  const { about = '', indices, streams: declarations, cell } = definition;
  if (!Array.isArray(indices) || typeof declarations !== 'object' || typeof cell !== 'function') {
    throw misuse('a kernel needs a list of indices, its streams by name, and a cell function.');
  }
  requireDistinctNames(definition.indices, 'an index');
  requireDistinctNames(Object.keys(declarations), 'a stream');
  const declared = Object.keys(declarations).map((stream) => declare(stream, declarations, definition.indices));
  if (new Set(declared.map(({ direction }) => direction)).size < 2) {
    throw misuse('a kernel needs at least one input and one output.');
  }

  const nets = byName(declared, (stream) => new Value(netNode(stream.name, stream.type)));
  const streams = withTraces(() => {
    const results: unknown = cell(nets as CellValues<S>);
    if (results instanceof Value) throw misuse('a cell returns its results by name, such as { c: sum }.');
    requireOptions(results, Object.keys(nets), "the cell's result");
    const resultOf = (stream: Stream): Operand | undefined => own(results as Dictionary<Operand>, stream.name);
    return declared.map((stream) => Object.freeze({ ...stream, next: nextValue(stream, resultOf(stream), nets) }));
  });
  return Object.freeze({ kind: 'kernel', name, about, indices: [...definition.indices], streams, origin: here() });
}

export function inputsOf<S extends Pick<Stream, 'direction'>>({ streams }: { readonly streams: readonly S[] }): S[] {
  return streams.filter(({ direction }) => direction === 'in');
}

export function outputsOf<S extends Pick<Stream, 'direction'>>({ streams }: { readonly streams: readonly S[] }): S[] {
  return streams.filter(({ direction }) => direction === 'out');
}
