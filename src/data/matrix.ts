import { UsageError } from '../base/errors.js';
import { quote } from '../base/words.js';
import type { Type } from '../hdl/type.js';

/** A decimal that is not whole, kept exact: a double would round it before its fixed-point type does. */
export interface Fraction {
  readonly numerator: bigint;
  readonly denominator: bigint;
  readonly text: string;
}

export type Entry = number | bigint | Fraction;

/** Numbers as a file or a program gave them. */
export interface Matrix {
  /** One extent or two. */
  readonly shape: readonly number[];
  /** In row-major order. */
  readonly values: readonly Entry[];
  /** The file, for messages. */
  readonly source: string;
  /** For each row, its line in a text file, which is what a user looks for. */
  readonly lines?: readonly number[];
}

/** A vector, or a matrix by rows. */
export type Numbers = readonly (number | bigint)[] | readonly (readonly (number | bigint)[])[];

/** Results as stored integers, with a type that holds any result of the same job. */
export interface Results {
  readonly shape: readonly number[];
  readonly values: readonly bigint[];
  readonly type: Type;
}

/** Where a value stands, counting from 1 as an editor does. */
export function placeOf({ shape, source, lines }: Matrix, index: number): string {
  const [, columns] = shape;
  if (columns === undefined) return `${source}, element ${index + 1}`;
  const row = Math.floor(index / columns);
  return `${source}, row ${lines?.[row] ?? row + 1}, column ${(index % columns) + 1}`;
}

export function rowsOf<T>(shape: readonly number[], values: readonly T[]): T[][] {
  const columns = shape[1] ?? 1;
  return Array.from({ length: values.length / columns }, (_, row) => values.slice(row * columns, (row + 1) * columns));
}

export function matrixOf(numbers: Numbers, source: string): Matrix {
  const rows: readonly unknown[] = Array.isArray(numbers) ? numbers : [];
  const [first] = rows;
  const columns = Array.isArray(first) ? first.length : undefined;
  const ragged = rows.findIndex((row) => (Array.isArray(row) ? row.length : undefined) !== columns);
  if (ragged >= 0) throw new UsageError(`${source}, row ${ragged + 1}: it is not as long as the first row.`);
  const values = rows.flat() as (number | bigint)[];
  if (values.length === 0) throw new UsageError(`${source}: it holds no numbers.`);
  const matrix = { shape: columns === undefined ? [rows.length] : [rows.length, columns], values, source };
  const odd = values.findIndex((value) => !['number', 'bigint'].includes(typeof value));
  if (odd >= 0) throw new UsageError(`${placeOf(matrix, odd)}: ${quote(values[odd])} is not a number.`);
  return matrix;
}
