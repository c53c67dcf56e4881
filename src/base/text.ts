import { UsageError } from './errors.js';
import { readWholeSync } from './files.js';

/** A file's text, in the encoding that its byte-order mark names or else UTF-8, with every line ended by \n alone. */
export function textOf(bytes: Buffer, source: string, { strict }: { readonly strict: boolean }): string {
  const mark = bytes.toString('hex', 0, 2);
  const encoding = mark === 'fffe' ? 'utf-16le' : mark === 'feff' ? 'utf-16be' : 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: strict }).decode(bytes).replace(/\r\n?/g, '\n');
  } catch {
    throw new UsageError(
      `${source}: it is not ${encoding.toUpperCase()}, so its characters are not known. Save it as UTF-8.`,
    );
  }
}

/** A file in which only ASCII has a meaning, so that a comment may be in any code page. */
export function readText(path: string): string {
  const text = textOf(readWholeSync(path), path, { strict: false });
  if (text.includes('\0')) throw new UsageError(`${path}: this is not text. Save it as UTF-8.`);
  return text;
}
