import { itemAt, mapped, quote, textOfLines, UsageError } from '../../base/index.js';
import { typeName } from '../../hdl/index.js';
import { requireFew } from '../limit.js';
import { linesOf, type CompactResults, type Matrix } from '../matrix.js';
import type { Reading } from '../reading.js';
import { tokensOf } from '../tokens.js';
import { lineAt, matrixOfWords, numberInRadix, without } from './words.js';

const COMMENTS = /\/\/.*|\/\*[^]*?(\*\/|$)/g;
const WORD = /(?<!\S)[^\s@]\S*/;
const SAMPLE = 4096;

function firstWords(text: string): string[] {
  const words = without(COMMENTS, text.slice(0, SAMPLE)).trim().split(/\s+/);
  return words.slice(0, text.length > SAMPLE ? -1 : undefined).filter((word) => !/^@[\da-f]+$/i.test(word));
}

/** Words of one length that are all hex, of which some cannot be plain decimals. */
export function looksLikeHex(text: string): boolean {
  const words = firstWords(text);
  const isAlike = words.every((word) => /^[\da-f]{2,}$/i.test(word) && word.length === words[0]?.length);
  return isAlike && words.some((word) => !/^[1-9]\d*(e\d+)?$|^0e\d$/i.test(word));
}

/** Words of only 0 and 1, of which some are another number in binary than in hex. */
export function mayBeBinary(text: string): boolean {
  const plain = without(COMMENTS, text).replace(/@\S+/g, '');
  return !/[^01_\s]/.test(plain) && /1_*[01]/.test(plain);
}

/** As `mayBeBinary`, where the other reading is decimal, which seldom has long words of one length. */
export function looksLikeBinary(text: string): boolean {
  const words = firstWords(text);
  return (
    words.length > 1 && words.every(({ length }) => length >= 4 && length === words[0]?.length) && mayBeBinary(text)
  );
}

/** A file for `$readmemh` or `$readmemb`. Where its lines have as many words each, they are rows. */
export function readMem(text: string, reading: Reading, radix: 2 | 16): Matrix {
  const { file } = reading;
  requireFew(file, text, /\n/);
  const plain = without(COMMENTS, text);
  requireFew(file, plain, WORD);
  const { texts, offsets } = tokensOf(plain, WORD);
  const placeAt = (offset: number): string => {
    const before = plain.slice(plain.lastIndexOf('\n', offset) + 1, offset);
    return `${file}, row ${lineAt(plain, offset)}, column ${tokensOf(before, WORD).texts.length + 1}`;
  };
  let next = 0;
  for (const { 0: address, index } of plain.matchAll(/(?<!\S)@\S*/g)) {
    while (next < offsets.length && itemAt(offsets, next) < index) next++;
    if (numberInRadix(address.slice(1), 16) === BigInt(next)) continue;
    throw new UsageError(
      `${placeAt(index)}: the next address is @${next.toString(16)}, not ${quote(address)}. A matrix has no gaps.`,
    );
  }
  const lengths = new Set<number>();
  for (let first = 0, last = 0; first < offsets.length; first = last) {
    const end = plain.indexOf('\n', itemAt(offsets, first));
    while (last < offsets.length && (end < 0 || itemAt(offsets, last) < end)) last++;
    lengths.add(last - first);
  }
  return matrixOfWords(
    {
      texts: mapped(texts, (word) => word.replaceAll('_', '')),
      radix,
      placeOf: (index) => placeAt(itemAt(offsets, index)),
      columns: lengths.size === 1 ? [...lengths][0] : 1,
    },
    reading,
  );
}

/** For `$readmemh`: the stored bits of each value, and a line for each row. */
export function* writeHex(results: CompactResults): Generator<string> {
  const { shape, type } = results;
  const digits = Math.ceil(type.width / 4);
  yield `// ${shape.join('x')} of ${typeName(type)}\n`;
  yield* textOfLines(
    linesOf(results, (value) => BigInt.asUintN(type.width, value).toString(16).padStart(digits, '0'), ' '),
  );
}
