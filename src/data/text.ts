import { extname } from 'node:path';
import { UsageError } from '../base/errors.js';
import { textOf } from '../base/text.js';
import { quote } from '../base/words.js';
import { requireFew } from './limit.js';
import type { Matrix } from './matrix.js';

const FASTA_NAMES = ['.fa', '.fas', '.fasta', '.fna', '.ffn', '.faa', '.frn', '.mpfa'];

/** The text of a data file that is no NumPy one. */
export function decodeText(bytes: Buffer, source: string, options: { readonly strict: boolean }): string {
  const text = textOf(bytes, source, options);
  if (bytes.toString('latin1', 0, 4) === 'PK\x03\x04')
    throw new UsageError(
      `${source}: this is a zip archive, as a workbook or an .npz is. Save the matrix as CSV or .npy.`,
    );
  if (text.includes('\0')) throw new UsageError(`${source}: this is neither text nor a NumPy .npy file.`);
  return text;
}

function stringOf(text: string, source: string): Matrix {
  const values = Array.from(text, (character) => character.codePointAt(0) ?? 0);
  if (values.length === 0) throw new UsageError(`${source}: it holds no characters, and a packet needs at least one.`);
  return { shape: [values.length], values, source };
}

/** Lower case only marks a repeat, so it reads as upper case. */
function readFasta(text: string, source: string): Matrix[] {
  const records: { readonly source: string; readonly lines: string[] }[] = [];
  text.split('\n').forEach((given, index) => {
    const line = given.trim();
    if (line.startsWith('>')) records.push({ source: `${source}, record ${records.length + 1}`, lines: [] });
    if (/^([>;]|$)/.test(line)) return;
    const [record, odd] = [records.at(-1), /[^A-Za-z*\s.-]/u.exec(line)?.[0]];
    if (!record)
      throw new UsageError(
        `${source}, line ${index + 1}: a FASTA sequence needs a line that starts with ">" before it.`,
      );
    if (odd !== undefined)
      throw new UsageError(`${source}, line ${index + 1}: ${quote(odd)} is no letter of a sequence.`);
    record.lines.push(line.replace(/\s/g, '').toUpperCase());
  });
  if (records.length === 0) throw new UsageError(`${source}: it holds no sequence.`);
  return records.map((record) => stringOf(record.lines.join(''), record.source));
}

/** Each record of a FASTA file, or all of a text file but the line ends that close it, as Unicode code points. */
export function readStrings(bytes: Buffer, source: string): Matrix[] {
  const [text, format] = [decodeText(bytes, source, { strict: true }), extname(source).toLowerCase()];
  requireFew(source, text, /[^\n]/u);
  requireFew(source, text, /\n/);
  const isFasta = FASTA_NAMES.includes(format) || (format !== '.txt' && text.startsWith('>'));
  if (isFasta) return readFasta(text, source);
  let end = text.length;
  while (text[end - 1] === '\n') end--;
  return [stringOf(text.slice(0, end), source)];
}
