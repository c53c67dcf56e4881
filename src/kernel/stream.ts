import { requireOptions } from '../base/options.js';
import type { Literal } from '../hdl/literal.js';
import { requireType } from '../hdl/type.js';
import type { Type } from '../hdl/type.js';

export interface StreamOptions<I extends string> {
  /** The index along which a value passes from one point to the next. Without it, each point has its own value. */
  readonly along?: I;
  /** The order of the stream's indices in a matrix file: rows, then columns. */
  readonly subscripts?: readonly I[];
}

export interface OutputOptions<I extends string> extends StreamOptions<I> {
  /** The value that the first point sees, 0 by default. */
  readonly init?: Literal;
}

export interface InputStream<W extends number = number, I extends string = string> extends StreamOptions<I> {
  readonly direction: 'in';
  readonly type: Type<W>;
}

export interface OutputStream<W extends number = number, I extends string = string> extends OutputOptions<I> {
  readonly direction: 'out';
  readonly type: Type<W>;
}

export type StreamDeclaration<I extends string = string> = InputStream<number, I> | OutputStream<number, I>;

export function input<W extends number, const I extends string = never>(
  type: Type<W>,
  options: StreamOptions<I> = {},
): InputStream<W, NoInfer<I>> {
  requireType(type, 'an input');
  requireOptions(options, ['along', 'subscripts'], 'an input');
  return Object.freeze({ ...options, direction: 'in', type });
}

export function output<W extends number, const I extends string = never>(
  type: Type<W>,
  options: OutputOptions<I> = {},
): OutputStream<W, NoInfer<I>> {
  requireType(type, 'an output');
  requireOptions(options, ['along', 'subscripts', 'init'], 'an output');
  return Object.freeze({ ...options, direction: 'out', type });
}
