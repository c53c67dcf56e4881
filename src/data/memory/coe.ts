import { itemAt, mapped, quote, UsageError } from '../../base/index.js';
import { requireFew, requireSmall } from '../limit.js';
import type { Entry, Matrix } from '../matrix.js';
import { parseNumber } from '../number.js';
import type { Reading } from '../reading.js';
import { tokensOf } from '../tokens.js';
import { lineAt, listed, matrixOfWords, type Words } from './words.js';

const DATA = /^[ \t]*(coefdata|memory_initialization_vector)\s*=/im;
const MAX_WIDTH = 2 ** 15;

export function isCoe(text: string): boolean {
  return DATA.test(text);
}

/** A filter's coefficients are two's complement, so the longest shows their width where none is stated. */
function longestWidth({ texts, radix }: Words): number | undefined {
  const lengths = new Set(mapped(texts, ({ length }) => length));
  return radix === 10 ? undefined : Math.max(...lengths) * Math.log2(radix);
}

/** A Xilinx coefficient file. A semicolon ends a statement, and makes the rest of its line a comment. */
export function readCoe(text: string, reading: Reading): Matrix {
  const { file } = reading;
  requireFew(file, text, /[^\s,]+/);
  // Some writers put several statements on a line.
  const plain = text
    .replace(/^[ \t]*;.*/gm, '')
    .replace(/;(?![ \t]*\w+[ \t]*=).*/g, ';')
    .replace(/;[ \t]*(?=\w)/g, ';\v');
  const setting = (names: string): string | undefined =>
    new RegExp(`(?:^|\v)[ \\t]*(?:${names})\\s*=([^;\\n]*)`, 'im').exec(plain)?.[1]?.trim();
  const found = /(?:^|\v)[ \t]*(coefdata|memory_initialization_vector)\s*=/im.exec(plain);
  if (!found) throw new UsageError(`${file}: a .coe file needs coefdata or memory_initialization_vector.`);
  const radixText = setting('radix|memory_initialization_radix');
  const radix = ([2, 10, 16] as const).find((known) => String(known) === radixText);
  if (!radix)
    throw new UsageError(
      `${file}: its radix must be 2, 10 or 16, and is ${radixText === undefined ? 'not given' : quote(radixText)}.`,
    );
  const start = found.index + found[0].length;
  const end = plain.indexOf(';', start);
  if (end < 0) throw new UsageError(`${file}: no semicolon ends its values, so it may be cut short.`);
  const data = plain.slice(start, end);
  const placeAt = (offset: number): string => `${file}, line ${lineAt(plain, start + offset)}`;
  const [gap, stray] = [/(?:^|,)\s*,/.exec(data), /^[ \t]*[-+.\da-f]+[ \t]*[,;]?[ \t]*$/im.exec(plain.slice(end + 1))];
  if (gap) throw new UsageError(`${placeAt(gap.index + gap[0].length)}: a value is missing between two commas.`);
  if (stray)
    throw new UsageError(`${placeAt(end + 1 - start + stray.index)}: values follow the semicolon that ends the list.`);

  const { texts, offsets } = tokensOf(data, /[^\s,]+/);
  requireSmall(file, [texts.length]);
  const words: Words = { texts, radix, placeOf: (index) => placeAt(itemAt(offsets, index)) };
  const isFilter = found[1]?.toLowerCase() === 'coefdata';
  if (isFilter && radix === 10 && (/[.e]/i.test(data) || reading.type.float) && reading.lanes === undefined) {
    const reals = Array.from(texts, (word, index): Entry => {
      const value = parseNumber(word);
      if (value === undefined) throw new UsageError(`${words.placeOf(index)}: ${quote(word)} is not a number.`);
      return value;
    });
    return listed(reals, 1, reading);
  }
  const stated = setting('coefficient_width');
  if (stated !== undefined && !(/^[1-9]\d*$/.test(stated) && Number(stated) <= MAX_WIDTH))
    throw new UsageError(`${file}: its coefficient_width must be a number of bits, not ${quote(stated)}.`);
  const width =
    stated === undefined ? (isFilter && texts.length > 0 ? longestWidth(words) : undefined) : Number(stated);
  return matrixOfWords({ ...words, width: width && Math.min(width, MAX_WIDTH) }, reading);
}
