import { extname } from 'node:path';
import { at, plural, quote, textOf, UsageError } from '../base/index.js';
import { requireNotForeign } from './foreign.js';
import { requireFew } from './limit.js';
import type { Matrix } from './matrix.js';

const FASTA_NAMES = ['.fa', '.fas', '.fasta', '.fna', '.ffn', '.faa', '.frn', '.mpfa'];
const FASTQ_NAMES = ['.fq', '.fastq'];
const FIRST_RECORD = 2 ** 20;

/** The text of a data file that is no NumPy one. */
export function decodeText(bytes: Buffer, source: string, options: { readonly strict: boolean }): string {
  const text = textOf(bytes, source, options);
  if (text.includes('\0')) throw new UsageError(`${source}: this is neither text nor a NumPy .npy file.`);
  return text;
}

function stringOf(text: string, source: string): Matrix {
  const values = new Uint32Array(text.length);
  let length = 0;
  for (const character of text) values[length++] = character.codePointAt(0) ?? 0;
  if (length === 0) throw new UsageError(`${source}: it holds no characters, and a packet needs at least one.`);
  return { shape: [length], values: values.subarray(0, length), source };
}

/** Lower case only marks a repeat, so it reads as upper case. */
function lettersIn(line: string, place: string): string {
  const odd = /[^A-Za-z*\s.-]/u.exec(line)?.[0];
  if (odd !== undefined) throw new UsageError(`${place}: ${quote(odd)} is no letter of a sequence.`);
  return line.replace(/\s/g, '').toUpperCase();
}

function readFasta(text: string, source: string): Matrix[] {
  const records: { readonly source: string; readonly lines: string[] }[] = [];
  text.split('\n').forEach((given, index) => {
    const line = given.trim();
    if (line.startsWith('>')) records.push({ source: `${source}, record ${records.length + 1}`, lines: [] });
    if (/^([>;]|$)/.test(line)) return;
    const record = records.at(-1);
    if (!record)
      throw new UsageError(
        `${source}, line ${index + 1}: a FASTA sequence needs a line that starts with ">" before it.`,
      );
    record.lines.push(lettersIn(line, `${source}, line ${index + 1}`));
  });
  if (records.length === 0) throw new UsageError(`${source}: it holds no sequence.`);
  return records.map((record) => stringOf(record.lines.join(''), record.source));
}

/** A record may be wrapped, and a quality may be "@" or "+", so only their count shows where the qualities end. */
function readFastq(text: string, source: string): Matrix[] {
  const lines = text
    .trimEnd()
    .split('\n')
    .map((line) => line.trim());
  const records: Matrix[] = [];
  for (let line = 0; line < lines.length;) {
    while (lines[line] === '') line++;
    const name = `${source}, record ${records.length + 1}`;
    if (!lines[line++]?.startsWith('@'))
      throw new UsageError(`${source}, line ${line}: a FASTQ record must start with "@".`);
    let [letters, qualities] = ['', 0];
    for (; line < lines.length && !at(lines, line).startsWith('+'); line++)
      letters += lettersIn(at(lines, line), `${source}, line ${line + 1}`);
    for (line++; line < lines.length && qualities < letters.length; line++) qualities += at(lines, line).length;
    if (qualities !== letters.length)
      throw new UsageError(`${name}: it has ${plural(letters.length, 'letter')}, and qualities for ${qualities}.`);
    records.push(stringOf(letters, name));
  }
  return records;
}

/** Each record of a FASTA or FASTQ file, or all of a text file but the line ends that close it, as Unicode code points. */
export function readStrings(bytes: Buffer, source: string): Matrix[] {
  requireNotForeign(bytes, source, 'text');
  const [text, format] = [decodeText(bytes, source, { strict: true }), extname(source).toLowerCase()];
  requireFew(source, text, /[^\n]/u);
  requireFew(source, text, /\n/);
  const isFasta = FASTA_NAMES.includes(format) || (format !== '.txt' && text.startsWith('>'));
  if (FASTQ_NAMES.includes(format) || /^@.*\n([A-Za-z*.-]+\n)+\+.*\n\S/.test(text.slice(0, FIRST_RECORD)))
    return readFastq(text, source);
  if (isFasta) return readFasta(text, source);
  let end = text.length;
  while (text[end - 1] === '\n') end--;
  return [stringOf(text.slice(0, end), source)];
}
