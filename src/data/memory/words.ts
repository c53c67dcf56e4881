import { itemAt, lazily, plural, quote, UsageError, type Sequence } from '../../base/index.js';
import { bitLength, decimal, holds, makeType, typeName, wrapTo } from '../../hdl/index.js';
import { span } from '../../hdl/nodes/index.js';
import { integers } from '../integers.js';
import { requireSmall } from '../limit.js';
import type { Entry, Matrix } from '../matrix.js';
import { numberOf } from '../../float/index.js';
import { parseNumber } from '../number.js';
import { ambiguity, flagFor, type Reading } from '../reading.js';

export const RADIXES = {
  2: { name: 'binary', prefix: '0b', digits: /^[01]+$/ },
  8: { name: 'octal', prefix: '0o', digits: /^[0-7]+$/ },
  10: { name: 'decimal', prefix: '', digits: /^[+-]?\d+$/ },
  16: { name: 'hex', prefix: '0x', digits: /^[\da-f]+$/i },
} as const;

export type Radix = keyof typeof RADIXES;

const MAX_DIGITS = 2 ** 15;

/** Undefined if the text is no number in that radix. */
export function numberInRadix(text: string, radix: Radix): bigint | undefined {
  const { prefix, digits } = RADIXES[radix];
  return digits.test(text) && text.length <= MAX_DIGITS ? BigInt(prefix + text) : undefined;
}

/** The words of a memory's file, as they are spelt. */
export interface Words {
  readonly texts: Sequence<string>;
  readonly radix: Radix;
  readonly placeOf: (index: number) => string;
  /** The bits in a word, where the file states them. Otherwise its digits show them. */
  readonly width?: number;
  /** Words in a row, where the file shows that. */
  readonly columns?: number;
}

/** Blanks out comments but for their line ends, so that lines keep their numbers. */
export function without(comments: RegExp, text: string): string {
  return text.replace(comments, (comment) => comment.replace(/[^\n]+/g, ' '));
}

export function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let end = text.indexOf('\n'); end >= 0 && end < offset; end = text.indexOf('\n', end + 1)) line++;
  return line;
}

function spelledWidth(text: string, radix: Radix): number | undefined {
  return radix === 10 ? undefined : text.length * Math.log2(radix);
}

function bitsOf({ texts, radix, width, placeOf }: Words, index: number): bigint {
  const text = itemAt(texts, index);
  const value = numberInRadix(text, radix);
  if (value === undefined)
    throw new UsageError(`${placeOf(index)}: ${quote(text)} is not a ${RADIXES[radix].name} number.`);
  if (width === undefined || holds(makeType(width, value < 0n), span(value))) return value;
  throw new UsageError(`${placeOf(index)}: ${quote(text)} does not fit the file's own width of ${width} bits.`);
}

/** A word that is wider than the input may repeat the sign in front of its bits. */
function wholeWord(words: Words, index: number, reading: Reading): bigint {
  const [{ type }, { radix, placeOf }, text] = [reading, words, itemAt(words.texts, index)];
  const [bits, width] = [bitsOf(words, index), words.width ?? spelledWidth(text, radix)];
  const stored = wrapTo(type, bits);
  const isNarrow = words.width !== undefined && words.width < type.width;
  if (isNarrow && type.signed && radix !== 10 && bitLength(bits) === words.width) {
    throw new UsageError(
      `${placeOf(index)}: ${quote(text)} may be ${bits} or ${BigInt.asIntN(words.width, bits)}, since its ${words.width} bits ` +
        `are fewer than the input's ${type.width}.\nMake the input ${words.width} bits wide, or write the file in decimal.`,
    );
  }
  if (stored === bits) return stored;
  const isPattern = width !== undefined && (bits >= 0n ? bits >> BigInt(type.width) === 0n : width === type.width);
  const isExtended = width !== undefined && stored < 0n && BigInt.asUintN(width, stored) === bits;
  if (isPattern || isExtended) return stored;
  const lanes = Math.floor((width ?? 0) / (8 * Math.ceil(type.width / 8))) || 2;
  throw new UsageError(
    radix === 10
      ? `${placeOf(index)}: ${text} is no stored value of the input's type, ${typeName(type)}.`
      : `${placeOf(index)}: ${quote(text)} has more than the input's ${type.width} bits.\n` +
          `If a word packs several values, add ${flagFor(reading, 'lanes', Math.max(2, lanes))}.`,
  );
}

/** The lanes in a word and the bits in each. The words' own width shows the bits, where all have the same. */
function packingOf(words: Words, reading: Reading, wanted: string): readonly [lanes: number, bits: number] {
  const { file, type } = reading;
  const [, lanesText, bitsText] = /^([1-9]\d{0,4})(?:[x×]([1-9]\d{0,4}))?$/.exec(wanted) ?? [];
  if (lanesText === undefined)
    throw new UsageError(`lanes are a number, or that and the bits in each, such as 4x12, not ${quote(wanted)}.`);
  const [lanes, padded] = [Number(lanesText), 8 * Math.ceil(type.width / 8)];
  if (bitsText !== undefined) return [lanes, Number(bitsText)];
  const spelled = new Set<number | undefined>();
  for (const text of words.width === undefined ? words.texts : []) spelled.add(spelledWidth(text, words.radix));
  const width = words.width ?? (spelled.size === 1 ? [...spelled][0] : undefined);
  const digit = words.width === undefined && words.radix !== 10 ? Math.log2(words.radix) : 1;
  const fitting = [...new Set([type.width, padded])].filter(
    (bits) => width === undefined || digit * Math.ceil((lanes * bits) / digit) === width,
  );
  const [only] = fitting;
  if (only !== undefined && fitting.length === 1) return [lanes, only];
  if (width !== undefined && fitting.length === 0 && width % lanes === 0 && width / lanes > type.width)
    return [lanes, width / lanes];
  const cause = `${file}: its words do not show how wide each of ${plural(lanes, 'lane')} is`;
  throw ambiguity(reading, cause, 'lanes', [[`${lanes}xBITS`, 'lanes of so many bits']]);
}

/** The stored integers in each word, from its low bits up. */
function unpacker(
  words: Words,
  reading: Reading,
  [lanes, bits]: readonly [number, number],
): (index: number) => bigint[] {
  const { type } = reading;
  return (index) => {
    const given = bitsOf(words, index);
    const word = given < 0n ? BigInt.asUintN(words.width ?? lanes * bits, given) : given;
    const refuse = (flaw: string): UsageError =>
      new UsageError(`${words.placeOf(index)}: ${quote(itemAt(words.texts, index))} ${flaw}.`);
    if (word >> BigInt(lanes * bits) !== 0n) throw refuse(`has more than ${plural(lanes, 'lane')} of ${bits} bits`);
    return Array.from({ length: lanes }, (_, lane) => {
      const field = BigInt.asUintN(bits, word >> BigInt(lane * bits));
      const stored = wrapTo({ ...type, width: Math.min(bits, type.width) }, field);
      if (field >> BigInt(type.width) === 0n || BigInt.asUintN(bits, stored) === field) return stored;
      throw refuse(`has more than the input's ${type.width} bits in lane ${lane}`);
    });
  };
}

/** A list of values as a vector, or as a matrix where the file or `--shape` shows its rows. */
export function listed(values: Sequence<Entry>, columns: number, reading: Reading): Matrix {
  const { file: source, shape, dimensions } = reading;
  if (values.length === 0) throw new UsageError(`${source}: it holds no numbers.`);
  if (shape !== undefined || dimensions < 2) return { shape: [values.length], values, source };
  if (columns > 1 || values.length === 1) return { shape: [values.length / columns, columns], values, source };
  const cause = `${source}: it lists ${plural(values.length, 'word')}, and does not show where a row ends`;
  throw ambiguity(reading, cause, 'shape', [['ROWSxCOLUMNS', 'values that go row by row']]);
}

/** A word is the stored bits of a value, so a negative one in two's complement, or else of several lanes. */
export function matrixOfWords(words: Words, reading: Reading): Matrix {
  const { file, type } = reading;
  const packing = reading.lanes === undefined ? undefined : packingOf(words, reading, reading.lanes);
  const [lanes = 1] = packing ?? [];
  requireSmall(file, [words.texts.length * lanes]);
  const unpack = packing ? unpacker(words, reading, packing) : (index: number) => [wholeWord(words, index, reading)];
  const stored = integers(type, words.texts.length * lanes);
  for (let index = 0; index < words.texts.length; index++)
    unpack(index).forEach((value, lane) => stored.set(index * lanes + lane, value));
  const entryAt = (index: number): Entry => {
    const bits = itemAt(stored, index);
    if (type.float) return numberOf(type.float, bits);
    return type.frac === 0 ? bits : (parseNumber(decimal(bits, type.frac)) ?? 0n);
  };
  return listed(lazily(stored.length, entryAt), (words.columns ?? 1) * lanes, reading);
}
