import { isUtf8 } from 'node:buffer';
import { UsageError } from './errors.js';
import { readUsersFile } from './files.js';

const MARKS = [
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
] as const;

/** With no mark, UTF-16 shows by the zero that goes with each ASCII character. */
function encodingOf(bytes: Buffer): string {
  const start = bytes.toString('hex', 0, 16);
  const marked = MARKS.find(([mark]) => start.startsWith(mark))?.[1];
  const [little, big] = [/^((?!00)..00)+$/, /^(00(?!00)..)+$/].map((form) => form.test(start));
  return marked ?? (little ? 'utf-16le' : big ? 'utf-16be' : 'utf-8');
}

function decode(bytes: Buffer, encoding: string, fatal: boolean): string {
  if (!encoding.startsWith('utf-32')) return new TextDecoder(encoding, { fatal }).decode(bytes);
  const units = Buffer.alloc(bytes.length);
  let length = 0;
  for (let offset = 4; offset < bytes.length; offset += 4) {
    const point = encoding === 'utf-32le' ? bytes.readUInt32LE(offset) : bytes.readUInt32BE(offset);
    length += units.write(String.fromCodePoint(point), length, 'utf16le');
  }
  return units.toString('utf16le', 0, length);
}

/**
 * A file's text, with every line ended by \n alone. Unless `strict`, what is no Unicode is taken as a Western code
 * page, which is safe where only ASCII has a meaning.
 */
export function textOf(bytes: Buffer, source: string, { strict }: { readonly strict: boolean }): string {
  const encoding = encodingOf(bytes);
  const isWestern = !strict && encoding === 'utf-8' && !isUtf8(bytes) && bytes.toString('hex', 0, 3) !== 'efbbbf';
  try {
    return (isWestern ? bytes.toString('latin1') : decode(bytes, encoding, strict)).replace(/\r\n?/g, '\n');
  } catch {
    throw new UsageError(
      `${source}: it is not ${encoding.toUpperCase()}, so its characters are not known. Save it as UTF-8.`,
    );
  }
}

export function readText(path: string): string {
  const text = textOf(readUsersFile(path), path, { strict: false });
  if (text.includes('\0')) throw new UsageError(`${path}: this is not text. Save it as UTF-8.`);
  return text;
}
