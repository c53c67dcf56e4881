import { itemAt, lazily, product, quote, UsageError, type Sequence } from '../base/index.js';
import type { Type } from '../hdl/index.js';
import { pointIn } from '../kernel/index.js';
import { requireSmall } from './limit.js';

/** A decimal that is not whole, kept exact: a double would round it before its fixed-point type does. */
export interface Fraction {
  readonly numerator: bigint;
  readonly denominator: bigint;
  readonly text: string;
}

export type Entry = number | bigint | Fraction;

// A longer whole number was written with an exponent.
const MAX_DIGITS = 40;

export function textOf(entry: Entry): string {
  if (typeof entry === 'object') return entry.text;
  const text = String(entry);
  if (text.length <= MAX_DIGITS) return text;
  return Number.isFinite(Number(entry)) ? String(Number(entry)) : text.replace(/0+$/, (zeros) => `e${zeros.length}`);
}

/** Numbers as a file or a program gave them. */
export interface Matrix {
  /** One extent or more. */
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
  /** The file's own type is a float, even if each value is whole. */
  readonly isFloat?: boolean;
  /** What the file has beside its values. */
  readonly leftOut?: readonly string[];
}

/** A vector, a matrix by rows, or a list of those to any depth. */
export type Numbers = readonly (number | bigint)[] | readonly Numbers[];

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

/** A line of text for each place along the first axis. */
export function linesOf(
  { shape, values }: CompactResults,
  spell: (value: bigint) => string,
  mark: string,
): Sequence<string> {
  const columns = product(shape.slice(1));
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
  if (given.length > 2) return `${source}, element [${pointIn(given, index).join(', ')}]`;
  const row = Math.floor(index / columns);
  return `${source}, row ${lines?.at(row) ?? row + 1}, column ${firstColumn + (index % columns) + 1}`;
}

export function rowsOf<T>(shape: readonly number[], values: readonly T[]): T[][] {
  const columns = shape[1] ?? 1;
  return Array.from({ length: values.length / columns }, (_, row) => values.slice(row * columns, (row + 1) * columns));
}

/** A list of values, or of such lists, to a depth of `axes` or two. */
export function tableOf(
  rows: readonly unknown[],
  source: string,
  axes: number,
  entryOf: (value: unknown) => Entry | undefined,
): Matrix {
  const [shape, lengthOf] = [
    [rows.length],
    (row: unknown): number | undefined => (Array.isArray(row) ? row.length : undefined),
  ];
  let items = rows;
  while (shape.length < Math.max(2, axes)) {
    const length = lengthOf(items[0]);
    const ragged = items.findIndex((row) => lengthOf(row) !== length);
    if (ragged >= 0) throw new UsageError(`${source}, row ${ragged + 1}: it is not as long as the first row.`);
    if (length === undefined) break;
    requireSmall(source, [...shape, length]);
    shape.push(length);
    items = items.flat();
  }
  const frame = { shape, values: [], source };
  requireSmall(source, shape);
  const values = items.map((value, index) => {
    const entry = entryOf(value);
    if (entry === undefined) throw new UsageError(`${placeOf(frame, index)}: ${quote(value)} is not a number.`);
    return entry;
  });
  if (values.length === 0) throw new UsageError(`${source}: it holds no numbers.`);
  return { ...frame, values };
}

export function matrixOf(numbers: Numbers, source: string, axes: number = 2): Matrix {
  const entryOf = (value: unknown): Entry | undefined =>
    typeof value === 'number' || typeof value === 'bigint' ? value : undefined;
  return tableOf(Array.isArray(numbers) ? numbers : [], source, axes, entryOf);
}
