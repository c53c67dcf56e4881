import { itemAt, lazily, listOf, own, plural, quote, UsageError, type Dictionary } from '../../base/index.js';
import { MAX_VALUES, requireFew } from '../limit.js';
import type { Matrix } from '../matrix.js';
import type { Reading } from '../reading.js';
import { tokensOf } from '../tokens.js';
import { lineAt, matrixOfWords, numberInRadix, RADIXES, without, type Radix } from './words.js';

const COMMENTS = /--.*|%[^%]*%/g;
const CONTENT = /\bCONTENT\s+BEGIN\b/i;
const RADIX_NAMES: Dictionary<Radix> = { BIN: 2, OCT: 8, DEC: 10, UNS: 10, HEX: 16 };
const MAX_WIDTH = 2 ** 15;
/** Ranges may overlap, so a short file could take for ever. */
const MAX_WRITES = 4 * MAX_VALUES;

export function isMif(text: string): boolean {
  return /\bCONTENT\b/i.test(text) && CONTENT.test(without(COMMENTS, text));
}

function headerOf(text: string, file: string): Record<'depth' | 'width', number> & Record<'addresses' | 'data', Radix> {
  const setting = (name: string): string | undefined =>
    new RegExp(`\\b${name}\\s*=\\s*([^\\s;]*)`, 'i').exec(text)?.[1];
  const whole = (name: string, most: number): number => {
    const given = setting(name);
    if (/^\d+$/.test(given ?? '') && Number(given) >= 1 && Number(given) <= most) return Number(given);
    throw new UsageError(
      `${file}: its ${name} must be a whole number from 1 to ${most}, and is ${given === undefined ? 'not given' : quote(given)}.`,
    );
  };
  const radix = (name: string): Radix => {
    const given = setting(name) ?? 'HEX';
    const found = own(RADIX_NAMES, given.toUpperCase());
    if (found) return found;
    throw new UsageError(
      `${file}: its ${name} must be one of ${listOf(Object.keys(RADIX_NAMES))}, not ${quote(given)}.`,
    );
  };
  return {
    depth: whole('DEPTH', MAX_VALUES),
    width: whole('WIDTH', MAX_WIDTH),
    addresses: radix('ADDRESS_RADIX'),
    data: radix('DATA_RADIX'),
  };
}

/** An Intel memory initialization file. As in Quartus, a later entry replaces an earlier one, and a word with none is 0. */
export function readMif(text: string, reading: Reading): Matrix {
  const { file } = reading;
  requireFew(file, text, /;/);
  const plain = without(COMMENTS, text);
  const opening = CONTENT.exec(plain);
  if (!opening) throw new UsageError(`${file}: a .mif file needs CONTENT BEGIN before its words.`);
  const { depth, width, addresses, data } = headerOf(plain.slice(0, opening.index), file);
  const start = opening.index + opening[0].length;
  const length = plain.slice(start).search(/\bEND\b/i);
  if (length < 0) throw new UsageError(`${file}: it has no END, so it may be cut short.`);
  const content = plain.slice(start, start + length);
  const placeAt = (offset: number): string => `${file}, line ${lineAt(plain, start + offset)}`;

  // For each address, where its word stands in the content.
  const sources = new Int32Array(depth).fill(-1);
  let writes = 0;
  for (const { 0: entry, index } of content.matchAll(/[^\s;][^;]*/g)) {
    const refuse = (flaw: string): UsageError => new UsageError(`${placeAt(index)}: ${flaw}.`);
    const [head, single, low = single, high] = /^(?:(\w+)|\[\s*(\w+)\s*\.\.\s*(\w+)\s*\])\s*:/.exec(entry) ?? [];
    const { offsets } = tokensOf(entry.slice(head?.length), /\S+/);
    if (head === undefined || low === undefined || offsets.length === 0 || entry.includes(':', head.length))
      throw refuse(`${quote(entry.trim())} is no entry such as "0 : 5;" or "[0..7] : 5;"`);
    const addressIn = (word: string): number => {
      const address = numberInRadix(word, addresses);
      if (address === undefined) throw refuse(`${quote(word)} is not a ${RADIXES[addresses].name} address`);
      return Number(address);
    };
    const first = addressIn(low);
    const last = high === undefined ? first + offsets.length - 1 : addressIn(high);
    if (last >= depth) throw refuse(`the entry goes past the DEPTH of ${depth}`);
    if (last - first + 1 < offsets.length) throw refuse(`the range has no room for ${plural(offsets.length, 'word')}`);
    if ((writes += last - first + 1) > MAX_WRITES) throw refuse('the ranges overlap too often');
    for (let address = first; address <= last; address++)
      sources[address] = index + head.length + itemAt(offsets, (address - first) % offsets.length);
  }
  const word = /[^\s;]+/y;
  const textAt = (address: number): string => {
    word.lastIndex = itemAt(sources, address);
    return itemAt(sources, address) < 0 ? '0' : (word.exec(content)?.[0] ?? '');
  };
  const placeOf = (address: number): string => placeAt(itemAt(sources, address));
  return matrixOfWords({ texts: lazily(depth, textAt), radix: data, width, placeOf }, reading);
}
