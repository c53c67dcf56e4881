import { at, listOf, plural, quote, UsageError } from '../base/index.js';
import type { Type } from '../hdl/index.js';
import { MAX_VALUES, requireFew, requireSmall } from './limit.js';
import type { Entry, Fraction, Matrix } from './matrix.js';
import { parseNumber, specialIn, toReal } from './number.js';
import type { Reading } from './reading.js';

const BANNER = /^\s*%+MatrixMarket\b/i;
/** What an entry is multiplied by in the other triangle, and how far below the diagonal an array's columns start. */
const SYMMETRIES = new Map([
  ['general', undefined],
  ['symmetric', { mirror: 1n, below: 0 }],
  ['hermitian', { mirror: 1n, below: 0 }],
  ['skew-symmetric', { mirror: -1n, below: 1 }],
]);
const MAX_WORDS = 1000;

interface Line {
  readonly place: string;
  readonly words: readonly string[];
}

interface Item {
  readonly row: number;
  readonly column: number;
  readonly value: Entry;
}

export function isMatrixMarket(text: string): boolean {
  return BANNER.test(text.slice(0, 64));
}

function fractionOf(entry: Entry): Omit<Fraction, 'text'> {
  return typeof entry === 'object' ? entry : { numerator: BigInt(entry), denominator: 1n };
}

/** Exactly `sum` plus `times` `term`. Each denominator is a power of ten. */
function added(sum: Entry, term: Entry, times: bigint): Entry {
  if (sum === 0n && times === 1n) return term;
  if ([sum, term].some((entry) => typeof entry === 'number' && !Number.isFinite(entry)))
    return toReal(sum) + Number(times) * toReal(term);
  const [left, right] = [fractionOf(sum), fractionOf(term)];
  const scale = left.denominator > right.denominator ? left.denominator : right.denominator;
  const digits = (left.numerator * scale) / left.denominator + (times * right.numerator * scale) / right.denominator;
  return parseNumber(`${digits}e-${scale.toString().length - 1}`) ?? 0n;
}

function wordsOf({ place, words }: Line, meanings: readonly string[]): readonly string[] {
  if (words.length === meanings.length) return words;
  throw new UsageError(`${place}: it has ${plural(words.length, 'value')}, and needs ${listOf(meanings)}.`);
}

function whole({ place }: Line, word: string | undefined, subject: string, least: number, most: number): number {
  if (/^\+?\d+$/.test(word ?? '') && Number(word) >= least && Number(word) <= most) return Number(word);
  throw new UsageError(`${place}: ${subject} must be a whole number from ${least} to ${most}, not ${quote(word)}.`);
}

function valueOf({ place }: Line, type: Type, word: string = '1'): Entry {
  // Fortran writes the exponent of a double with a D.
  const value = specialIn(word, type) ?? parseNumber(word.replace(/d/i, 'e'));
  if (value === undefined) throw new UsageError(`${place}: ${quote(word)} is not a number.`);
  return value;
}

/** Where an array's values go: column by column, and of a symmetric one just the lower triangle. */
function* arrayPlaces(rows: number, columns: number, below: number | undefined): Generator<Omit<Item, 'value'>, never> {
  for (let column = 0; column < columns; column++) {
    for (let row = below === undefined ? 0 : column + below; row < rows; row++) yield { row, column };
  }
  throw new RangeError('internal: an array has more values than places');
}

/** An array or a list of coordinates, of which those that are repeated add up. */
export function readMatrixMarket(content: string, { file: source, type }: Reading): Matrix {
  requireFew(source, content, /\n/);
  const texts = content.split('\n');
  const banner = texts.find((text) => text.trim() !== '') ?? '';
  const [, object, format = '', field = '', shape = 'general'] = banner.trim().toLowerCase().split(/\s+/);
  if (
    !BANNER.test(banner) ||
    object !== 'matrix' ||
    !['array', 'coordinate'].includes(format) ||
    !SYMMETRIES.has(shape)
  ) {
    throw new UsageError(`${source}: it must start with a line such as %%MatrixMarket matrix coordinate real general.`);
  }
  const isSparse = format === 'coordinate';
  if (!['real', 'double', 'integer', 'unsigned-integer', ...(isSparse ? ['pattern'] : [])].includes(field)) {
    throw new UsageError(
      `${source}: its values are ${quote(field)}, and must be real or integer, or a pattern of coordinates.`,
    );
  }
  const [first, ...body] = [...texts.keys()].filter((index) => !/^\s*(%|$)/.test(at(texts, index)));
  if (first === undefined) throw new UsageError(`${source}: it holds no numbers.`);
  const lineAt = (index: number): Line => ({
    place: `${source}, line ${index + 1}`,
    words: at(texts, index).trim().split(/\s+/, MAX_WORDS),
  });
  const head = lineAt(first);
  const sizes = wordsOf(head, ['rows', 'columns', ...(isSparse ? ['entries'] : [])]);
  const [rows, columns] = [
    whole(head, sizes[0], 'the rows', 1, MAX_VALUES),
    whole(head, sizes[1], 'the columns', 1, MAX_VALUES),
  ];
  // A sparse file can claim any size, and is made dense here.
  requireSmall(head.place, [rows, columns]);
  const symmetry = SYMMETRIES.get(shape);
  if (symmetry && rows !== columns)
    throw new UsageError(`${head.place}: a ${shape} matrix is square, not ${rows}×${columns}.`);
  const dense = symmetry ? (rows * (rows + 1)) / 2 - symmetry.below * rows : rows * columns;
  const claimed = isSparse ? whole(head, sizes[2], 'the entries', 0, Number.MAX_SAFE_INTEGER) : dense;
  if (body.length !== claimed) {
    throw new UsageError(
      `${source}: it has ${plural(body.length, 'line')} of values, and its size calls for ${claimed}.`,
    );
  }

  const places = arrayPlaces(rows, columns, symmetry?.below);
  const itemOf = (line: Line): Item => {
    if (!isSparse) return { ...places.next().value, value: valueOf(line, type, wordsOf(line, ['one value'])[0]) };
    const [row, column, value] = wordsOf(line, ['a row', 'a column', ...(field === 'pattern' ? [] : ['a value'])]);
    return {
      row: whole(line, row, 'the row', 1, rows) - 1,
      column: whole(line, column, 'the column', 1, columns) - 1,
      value: valueOf(line, type, value),
    };
  };
  const values = new Array<Entry>(rows * columns).fill(0n);
  const add = (place: number, value: Entry, times: bigint): void =>
    void (values[place] = added(values[place] ?? 0n, value, times));
  const sides = new Set<boolean>();
  for (const index of body) {
    const line = lineAt(index);
    const { row, column, value } = itemOf(line);
    add(row * columns + column, value, 1n);
    if (!symmetry || row === column) continue;
    if (sides.add(row > column).size > 1)
      throw new UsageError(`${line.place}: a ${shape} file gives one triangle, and this has entries in both.`);
    add(column * columns + row, value, symmetry.mirror);
  }
  return { shape: [rows, columns], values, source };
}
