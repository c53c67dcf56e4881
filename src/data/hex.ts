import { at } from '../base/collections.js';
import { UsageError } from '../base/errors.js';
import { plural, quote } from '../base/words.js';
import { decimal, wrapTo } from '../hdl/type.js';
import type { Type } from '../hdl/type.js';
import { requireFew, requireSmall } from './limit.js';
import type { Entry, Matrix } from './matrix.js';
import { parseNumber } from './number.js';
import { ambiguity } from './reading.js';
import type { Reading } from './reading.js';

const MAX_DIGITS = 1024;

/** Comments keep their line ends, so that lines keep their numbers. */
function withoutComments(text: string): string {
  return text.replace(/\/\/.*|\/\*[^]*?(\*\/|$)/g, (comment) => comment.replace(/[^\n]+/g, ' '));
}

/** Words of one length that are all hex, of which some cannot be plain decimals. */
export function looksLikeHex(text: string): boolean {
  const words = withoutComments(text.slice(0, 4096))
    .trim()
    .split(/\s+/)
    .slice(0, text.length > 4096 ? -1 : undefined);
  const values = words.filter((word) => !/^@[\da-f]+$/i.test(word));
  const isAlike = values.every((word) => /^[\da-f]{2,}$/i.test(word) && word.length === values[0]?.length);
  return isAlike && values.some((word) => !/^[1-9]\d*(e\d+)?$|^0e\d$/i.test(word));
}

/** The bits of a word, which may repeat its sign in front of them. */
function storedIn(word: string, type: Type, place: string): bigint {
  const digits = word.replaceAll('_', '');
  if (!/^[\da-f]+$/i.test(digits) || digits.length > MAX_DIGITS) {
    const advice = word.startsWith(':') ? ' Intel HEX is not read: write the words for $readmemh.' : '';
    throw new UsageError(`${place}: ${quote(word)} is not a hex number.${advice}`);
  }
  const bits = BigInt(`0x${digits}`);
  const stored = wrapTo(type, bits);
  if (bits >> BigInt(type.width) === 0n || BigInt.asUintN(4 * digits.length, stored) === bits) return stored;
  throw new UsageError(`${place}: ${quote(word)} has more than the input's ${type.width} bits. Give one value a word.`);
}

/** A file for `$readmemh`: the stored bits of each value, so a negative one in two's complement. */
export function readHex(text: string, reading: Reading): Matrix {
  const { file, type } = reading;
  requireFew(file, text, /\n/);
  const plain = withoutComments(text);
  requireFew(file, plain, /(?<!\S)[^\s@]/);
  const [values, lengths] = [new Array<Entry>(), new Set<number>()];
  plain.split('\n').forEach((line, index) => {
    const before = values.length;
    for (const word of line.match(/\S+/g) ?? []) {
      const place = `${file}, row ${index + 1}, column ${values.length - before + 1}`;
      if (!word.startsWith('@')) values.push(parseNumber(decimal(storedIn(word, type, place), type.frac)) ?? 0n);
      else if (!/^@[\da-f]+$/i.test(word) || Number(`0x${word.slice(1)}`) !== values.length)
        throw new UsageError(
          `${place}: the next address is @${values.length.toString(16)}, not ${quote(word)}. A matrix has no gaps.`,
        );
    }
    if (values.length > before) lengths.add(values.length - before);
  });
  if (values.length === 0) throw new UsageError(`${file}: it holds no numbers.`);
  requireSmall(file, [values.length]);
  const columns = lengths.size === 1 ? at([...lengths], 0) : 1;
  if (reading.shape !== undefined || reading.dimensions < 2) return { shape: [values.length], values, source: file };
  if (columns > 1 || values.length === 1) return { shape: [values.length / columns, columns], values, source: file };
  const cause = `${file}: it lists ${plural(values.length, 'word')}, and does not show where a row ends`;
  throw ambiguity(reading, cause, 'shape', [['ROWSxCOLUMNS', 'values that go row by row']]);
}
