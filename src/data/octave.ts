import { at, itemAt, lazily, listOf, mapped, own, plural, product, quote, UsageError } from '../base/index.js';
import type { Sequence } from '../base/index.js';
import { requireFew, requireSmall } from './limit.js';
import type { Entry, Matrix } from './matrix.js';
import { parseNumber, specialIn, toReal } from './number.js';
import { ambiguity, type Reading } from './reading.js';
import { tokensOf } from './tokens.js';

const HEADING = /^[#%] name: (.*)\n[#%] type: (?:global )?(.*)$/gm;

interface Variable {
  readonly name: string;
  readonly type: string;
  /** Its text, up to the next heading. */
  readonly body: string;
}

/** A variable that is being read. */
interface Saved {
  readonly field: (name: string) => string | undefined;
  readonly whole: (name: string) => number;
  readonly numbers: Sequence<Entry>;
  readonly refuse: (flaw: string) => UsageError;
  /** Refuses a count of numbers that is not the one expected, and a shape that is too large. */
  readonly expect: (numbers: number, shape: readonly number[]) => void;
}

type Reader = (saved: Saved) => Pick<Matrix, 'shape' | 'values'>;

export function isOctave(text: string): boolean {
  return text.search(HEADING) >= 0;
}

function fieldIn(body: string, name: string): string | undefined {
  return new RegExp(`^[#%] ${name}: *(.*)$`, 'm').exec(body)?.[1]?.trim();
}

/** Cells, structures and functions hold variables of their own, under headings of the same form. */
function membersOf({ type, body }: Variable): number {
  if (type !== 'cell') return /struct|class|function/.test(type) ? Number(fieldIn(body, 'length') ?? 0) : 0;
  const extents = /^[#%] ndims:.*\n(.*)/m.exec(body)?.[1]?.trim().split(/\s+/);
  return product((extents ?? [fieldIn(body, 'rows'), fieldIn(body, 'columns')]).map(Number));
}

function variablesIn(text: string): Variable[] {
  const headings = [...text.matchAll(HEADING)];
  let members = 0;
  return headings.flatMap(({ 0: heading, 1: name = '', 2: type = '', index }, place) => {
    const body = text.slice(index + heading.length, headings[place + 1]?.index);
    const [variable, isMember] = [{ name: name.trim(), type: type.trim(), body }, members > 0];
    members += (membersOf(variable) || 0) - Number(isMember);
    return isMember ? [] : variable;
  });
}

function indexIn({ numbers, refuse }: Saved, place: number, most: number): number {
  const value = itemAt(numbers, place);
  if (typeof value === 'bigint' && value >= 1n && value <= most) return Number(value) - 1;
  throw refuse(`its number ${place + 1} must be a whole number from 1 to ${most}`);
}

const scalar: Reader = ({ numbers, expect }) => {
  expect(1, [1]);
  return { shape: [1, 1], values: numbers };
};

/** With `rows` and `columns` it goes row by row. With `ndims` its extents come first, and it goes column by column. */
const dense: Reader = (saved) => {
  const { field, whole, numbers, refuse, expect } = saved;
  if (field('ndims') === undefined) {
    const shape = [whole('rows'), whole('columns')];
    expect(product(shape), shape);
    return { shape, values: numbers };
  }
  if (whole('ndims') !== 2) throw refuse(`it has ${whole('ndims')} dimensions, where 1 or 2 are needed`);
  const [rows = 0, columns = 0] = [numbers.at(0), numbers.at(1)].map(Number);
  if (!Number.isInteger(rows) || !Number.isInteger(columns)) throw refuse('its extents are missing');
  expect(2 + rows * columns, [rows, columns]);
  const values = lazily(rows * columns, (index) =>
    itemAt(numbers, 2 + (index % columns) * rows + Math.floor(index / columns)),
  );
  return { shape: [rows, columns], values };
};

const diagonal: Reader = ({ whole, numbers, expect }) => {
  const [rows, columns] = [whole('rows'), whole('columns')];
  expect(Math.min(rows, columns), [rows, columns]);
  const entryAt = (index: number): Entry =>
    index % columns === Math.floor(index / columns) ? itemAt(numbers, index % columns) : 0n;
  return { shape: [rows, columns], values: lazily(rows * columns, entryAt) };
};

const permutation: Reader = (saved) => {
  const [size, byColumn] = [saved.whole('size'), saved.field('orient') === 'c'];
  saved.expect(size, [size, size]);
  const ones = new Set(
    lazily(size, (line) =>
      byColumn ? indexIn(saved, line, size) * size + line : line * size + indexIn(saved, line, size),
    ),
  );
  return { shape: [size, size], values: lazily(size * size, (index) => BigInt(ones.has(index))) };
};

const sparse: Reader = (saved) => {
  const [entries, rows, columns] = [saved.whole('nnz'), saved.whole('rows'), saved.whole('columns')];
  saved.expect(3 * entries, [rows, columns]);
  const given = new Map(
    lazily(entries, (entry): [number, Entry] => [
      indexIn(saved, 3 * entry, rows) * columns + indexIn(saved, 3 * entry + 1, columns),
      itemAt(saved.numbers, 3 * entry + 2),
    ]),
  );
  return { shape: [rows, columns], values: lazily(rows * columns, (index) => given.get(index) ?? 0n) };
};

/** A base, a limit and an increment. Octave lets rounding miss the limit by a little, and never passes it. */
const range: Reader = ({ numbers, expect }) => {
  expect(3, [1]);
  const [base = 0, limit = 0, increment = 0] = Array.from(numbers, toReal);
  const length =
    increment === 0 ? 0 : Math.max(0, Math.floor(((limit - base) / increment) * (1 + 4 * Number.EPSILON)) + 1);
  expect(3, [1, length]);
  const clamp = increment > 0 ? Math.min : Math.max;
  return { shape: [1, length], values: lazily(length, (index) => clamp(limit, base + index * increment)) };
};

const READERS: Readonly<Record<string, Reader>> = {
  ...{ scalar, bool: scalar, matrix: dense, 'bool matrix': dense, range, double_range: range },
  ...{
    'diagonal matrix': diagonal,
    'permutation matrix': permutation,
    'sparse matrix': sparse,
    'sparse bool matrix': sparse,
  },
};

function chosen(variables: readonly Variable[], reading: Reading): Variable {
  const { file, input, variable: wanted } = reading;
  const names = variables.map(({ name }) => name);
  // save -append may repeat a name, and load then keeps the last.
  const found = variables.findLast(({ name }) => name === (wanted ?? input));
  if (found) return found;
  if (wanted !== undefined)
    throw new UsageError(`${file}: it has no variable ${quote(wanted)}. Its variables: ${listOf(names)}.`);
  if (variables.length === 1) return at(variables, 0);
  throw ambiguity(reading, `${file}: it has the variables ${listOf(names)}, and none called ${input}`, 'variable', [
    ['NAME', 'one of them'],
  ]);
}

/** One variable of what Octave's `save` writes as text. */
export function readOctave(text: string, reading: Reading): Matrix {
  const { file: source } = reading;
  requireFew(source, text, /\S+/);
  const variables = variablesIn(text);
  const { name, type, body } = chosen(variables, reading);
  const place = `${source}, variable ${name}`;
  const refuse = (flaw: string): UsageError => new UsageError(`${place}: ${flaw}.`);
  const read = own(READERS, type.replace(/^(float|u?int\d+) /, ''));
  if (!read) throw refuse(`it is an Octave ${quote(type)}, and only real scalars, ranges and matrices are read`);
  const numbers = mapped(tokensOf(body.replace(/^[#%].*/gm, ''), /\S+/).texts, (word): Entry => {
    const value = specialIn(word, reading.type) ?? parseNumber(word);
    if (value === undefined) throw refuse(`${quote(word)} is not a number`);
    return value;
  });
  const field = (key: string): string | undefined => fieldIn(body, key);
  const whole = (key: string): number => {
    if (/^\d+$/.test(field(key) ?? '')) return Number(field(key));
    throw refuse(`its "# ${key}:" line is missing or damaged`);
  };
  const expect: Saved['expect'] = (wanted, shape) => {
    requireSmall(place, shape);
    if (!shape.every((extent) => extent > 0)) throw refuse('it holds no numbers');
    if (numbers.length !== wanted)
      throw refuse(`it has ${plural(numbers.length, 'number')}, and its heading calls for ${wanted}`);
    for (let index = 0; index < numbers.length; index++) numbers.at(index);
  };
  const others = variables.filter((other) => other.name !== name).map((other) => other.name);
  const leftOut = others.length > 0 ? [`the other variables (${listOf(others)})`] : [];
  return { ...read({ field, whole, numbers, refuse, expect }), source: place, leftOut };
}
