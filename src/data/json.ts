import { isLosslessNumber, parse } from 'lossless-json';
import { messageOf, own, quote, UsageError, type Dictionary } from '../base/index.js';
import { requireFew } from './limit.js';
import { tableOf, type Entry, type Matrix } from './matrix.js';
import { parseNumber, specialIn } from './number.js';
import type { Reading } from './reading.js';

export function isJson(text: string): boolean {
  return /^\s*(\[\s*([[{"\d-]|true|false)|\{\s*")/.test(text.slice(0, 4096));
}

function isRecord(value: unknown): value is Dictionary<unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !isLosslessNumber(value);
}

/** JSON.parse would round an integer of over 53 bits. */
function parsed(text: string, file: string): unknown {
  try {
    return parse(text);
  } catch (error) {
    if (error instanceof RangeError) throw new UsageError(`${file}: its lists are nested too deeply for a matrix.`);
    const [, reason = messageOf(error), position = '0'] = /^(.*) at position (\d+)$/s.exec(messageOf(error)) ?? [];
    const before = text.slice(0, Number(position));
    const [line, column] = [before.split('\n').length, before.length - before.lastIndexOf('\n')];
    throw new UsageError(`${file}, line ${line}, character ${column}: this is not JSON. ${reason.slice(0, 200)}.`);
  }
}

function listIn(json: unknown, { file, input }: Reading): unknown[] {
  const members = isRecord(json) ? Object.values(json).filter((member) => Array.isArray(member)) : [json];
  const named = isRecord(json) ? (own(json, input) ?? own(json, 'data')) : undefined;
  const list: unknown = named ?? (members.length === 1 ? members[0] : undefined);
  if (Array.isArray(list)) return list;
  throw new UsageError(
    `${file}: it must be a list of rows, or an object with one under ${quote(input)} or "data".\n` +
      "From pandas, write it with orient='values'.",
  );
}

function entryOf(value: unknown, { type }: Reading): Entry | undefined {
  if (typeof value === 'boolean') return BigInt(value);
  if (typeof value !== 'string' && !isLosslessNumber(value)) return undefined;
  return specialIn(value.toString(), type) ?? parseNumber(value.toString());
}

/** A list of values, of rows, or of records, whose members are then the columns. */
export function readJson(text: string, reading: Reading): Matrix {
  const { file } = reading;
  requireFew(file, text, /,/);
  // Python writes these without quotes, though JSON has no such numbers.
  const quoted = reading.type.float ? text.replace(/(?<=[[,:]\s{0,99})(NaN|-?Infinity)(?=\s*[,\]}])/g, '"$1"') : text;
  const list = listIn(parsed(quoted, file), reading);
  const keys = isRecord(list[0]) ? Object.keys(list[0]) : undefined;
  const rows = list.map((row) =>
    keys && isRecord(row) && Object.keys(row).length === keys.length ? keys.map((key) => own(row, key)) : row,
  );
  return tableOf(rows, file, reading.dimensions, (value) => entryOf(value, reading));
}
