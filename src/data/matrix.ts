import { itemAt, lazily, quote, UsageError, type Sequence } from '../base/index.js';
import type { Type } from '../hdl/index.js';
import { requireSmall } from './limit.js';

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
  readonly values: Sequence<Entry>;
  /** The file, for messages. */
  readonly source: string;
  /** For each row, its line in a text file, which is what a user looks for. */
  readonly lines?: Sequence<number>;
  /** The columns before the first value, and the shape in the file if that is another. */
  readonly firstColumn?: number;
  readonly given?: readonly number[];
  /** What the file has beside its values. */
  readonly leftOut?: readonly string[];
}

/** A vector, or a matrix by rows. */
export type Numbers = readonly (number | bigint)[] | readonly (readonly (number | bigint)[])[];

/** Results as stored integers, with a type that holds any result of the same job. */
export interface Results {
  readonly shape: readonly number[];
  readonly values: readonly bigint[];
  readonly type: Type;
}

/** The same before they are made an array, which takes several times the memory. */
export interface CompactResults extends Omit<Results, 'values'> {
  readonly values: Sequence<bigint>;
}

/** A line of text for each row. */
export function linesOf(
  { shape, values }: CompactResults,
  spell: (value: bigint) => string,
  mark: string,
): Sequence<string> {
  const columns = shape[1] ?? 1;
  return lazily(values.length / columns, (row) => {
    let line = spell(itemAt(values, row * columns));
    for (let column = 1; column < columns; column++) line += mark + spell(itemAt(values, row * columns + column));
    return line;
  });
}

/** Where a value stands, counting from 1 as an editor does. */
export function placeOf({ shape, given = shape, source, lines, firstColumn = 0 }: Matrix, index: number): string {
  const [, columns] = given;
  if (columns === undefined) return `${source}, element ${index + 1}`;
  const row = Math.floor(index / columns);
  return `${source}, row ${lines?.at(row) ?? row + 1}, column ${firstColumn + (index % columns) + 1}`;
}

export function rowsOf<T>(shape: readonly number[], values: readonly T[]): T[][] {
  const columns = shape[1] ?? 1;
  return Array.from({ length: values.length / columns }, (_, row) => values.slice(row * columns, (row + 1) * columns));
}

/** A list of values, or of rows of them. */
export function tableOf(
  rows: readonly unknown[],
  source: string,
  entryOf: (value: unknown) => Entry | undefined,
): Matrix {
  const [first] = rows;
  const columns = Array.isArray(first) ? first.length : undefined;
  const ragged = rows.findIndex((row) => (Array.isArray(row) ? row.length : undefined) !== columns);
  if (ragged >= 0) throw new UsageError(`${source}, row ${ragged + 1}: it is not as long as the first row.`);
  const frame = { shape: columns === undefined ? [rows.length] : [rows.length, columns], values: [], source };
  requireSmall(source, frame.shape);
  const values = rows.flat().map((value, index) => {
    const entry = entryOf(value);
    if (entry === undefined) throw new UsageError(`${placeOf(frame, index)}: ${quote(value)} is not a number.`);
    return entry;
  });
  if (values.length === 0) throw new UsageError(`${source}: it holds no numbers.`);
  return { ...frame, values };
}

export function matrixOf(numbers: Numbers, source: string): Matrix {
  const entryOf = (value: unknown): Entry | undefined =>
    typeof value === 'number' || typeof value === 'bigint' ? value : undefined;
  return tableOf(Array.isArray(numbers) ? numbers : [], source, entryOf);
}
