import { requireOptions, type Dictionary } from '../base/index.js';
import { requireType, type Float, type FloatType, type Operand, type Type } from '../hdl/index.js';
import type { Index, Region } from './index-space.js';

type Along = string | Dictionary<number>;
type Summed = Along | readonly string[];
type Subscript = string | Index;

/** The indices that a stream's options name, which the kernel must have. */
type Named<A, S = never> = NoInfer<
  (A extends string ? A : A extends readonly string[] ? A[number] : keyof A & string) | (S extends string ? S : never)
>;

export interface LocalOptions<A extends Summed> {
  /**
   * From the point that hands a value on to the point that takes it: an index, or a step for each of several.
   * Without it, each point has its own value. An output that is a sum may have a list of indices.
   */
  readonly along?: A;
  /** What a point sees when no other point and no input gives it a value: 0, or this, which may follow the indices. */
  readonly init?: Operand | Float | Index;
  /** The part of the domain in which the stream exists, all of it by default. */
  readonly where?: Region;
}

export interface OutputOptions<A extends Summed, S extends Subscript> extends LocalOptions<A> {
  /** Which element of its matrix a value is, rows first. */
  readonly subscripts?: readonly S[];
  /** For a float output: an input with the same type, `along` and subscripts, from whose elements its lines start. */
  readonly from?: string;
}

export interface InputOptions<A extends Summed, S extends Subscript> extends OutputOptions<A, S> {
  /** `run` reads it from a text or FASTA file, a value for each character. */
  readonly text?: boolean;
  /** `run` takes a negative value, down to minus this, as its remainder. */
  readonly modulus?: number | bigint;
  /** For each subscript, how far it runs past the tensor's end, where it reads as `init`. If negative, so many are never read. */
  readonly padding?: readonly number[];
  /** Another input, whose elements it reads at other subscripts. It then has no port of its own. */
  readonly from?: string;
  /** It is the first half of so many values that read the same backwards, and `run` takes all of those too. */
  readonly symmetric?: number;
}

declare const namedIndices: unique symbol;

export interface StreamDeclaration<
  D = 'in' | 'out' | 'local',
  W extends number = number,
  I extends string = string,
> extends InputOptions<Summed, Subscript> {
  readonly direction: D;
  readonly type: Type<W>;
  /** Never set: it lets TypeScript check the names of the indices. */
  readonly [namedIndices]?: I;
}

const OF_EVERY_STREAM = ['along', 'init', 'where'];

type OfFloats<F, D, I extends string> = StreamDeclaration<D, number, I> & { readonly type: F };

export function input<F extends FloatType, const A extends Along = never, const S extends Subscript = never>(
  type: F,
  options?: InputOptions<A, S>,
): OfFloats<F, 'in', Named<A, S>>;
export function input<W extends number, const A extends Along = never, const S extends Subscript = never>(
  type: Type<W>,
  options?: InputOptions<A, S>,
): StreamDeclaration<'in', W, Named<A, S>>;
export function input(type: Type, options: InputOptions<Along, Subscript> = {}): StreamDeclaration<'in'> {
  requireType(type, 'an input');
  requireOptions(
    options,
    [...OF_EVERY_STREAM, 'subscripts', 'text', 'modulus', 'padding', 'from', 'symmetric'],
    'an input',
  );
  return Object.freeze({ ...options, direction: 'in', type });
}

export function output<F extends FloatType, const A extends Summed = never, const S extends Subscript = never>(
  type: F,
  options?: OutputOptions<A, S>,
): OfFloats<F, 'out', Named<A, S>>;
export function output<W extends number, const A extends Summed = never, const S extends Subscript = never>(
  type: Type<W>,
  options?: OutputOptions<A, S>,
): StreamDeclaration<'out', W, Named<A, S>>;
export function output(type: Type, options: OutputOptions<Summed, Subscript> = {}): StreamDeclaration<'out'> {
  requireType(type, 'an output');
  requireOptions(options, [...OF_EVERY_STREAM, 'subscripts', 'from'], 'an output');
  return Object.freeze({ ...options, direction: 'out', type });
}

/** A value that points hand to each other, and that has no port. */
export function local<F extends FloatType, const A extends Along>(
  type: F,
  options: LocalOptions<A> & { readonly along: A },
): OfFloats<F, 'local', Named<A>>;
export function local<W extends number, const A extends Along>(
  type: Type<W>,
  options: LocalOptions<A> & { readonly along: A },
): StreamDeclaration<'local', W, Named<A>>;
export function local(type: Type, options: LocalOptions<Along>): StreamDeclaration<'local'> {
  requireType(type, 'a local stream');
  requireOptions(options, OF_EVERY_STREAM, 'a local stream');
  return Object.freeze({ ...options, direction: 'local', type });
}
