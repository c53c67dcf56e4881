import { at, count, itemAt, lazily, UsageError, type Sequence } from '../../base/index.js';
import { ambiguity, type Reading } from '../reading.js';
import type { Sheet } from './sheet.js';
import { isLabel, isValue, isWord } from './spelling.js';

/** The rows and columns of a sheet that hold its values, from the first to one past the last. */
export interface Body {
  readonly top: number;
  readonly bottom: number;
  readonly left: number;
  readonly right: number;
  readonly hasHeading: boolean;
  readonly hasIndex: boolean;
}

const INDEX_NAMES = /^(unnamed.*|index|idx|id|row|#|n[or]\.?)$/i;
/** Fewer values than this count up by chance too often for that to mean anything. */
const TELLING_COUNT = 3;

export function filledLength(cells: readonly string[]): number {
  return cells.findLastIndex((cell) => cell !== '') + 1;
}

function every(cells: Sequence<string>, holds: (cell: string, place: number) => boolean): boolean {
  for (let place = 0; place < cells.length; place++) if (!holds(itemAt(cells, place), place)) return false;
  return true;
}

function countsFrom(first: number, cells: Sequence<string>): boolean {
  return every(cells, (cell, place) => cell === String(first + place));
}

/** A row with a mistyped or missing value is no title, so that it is reported and not dropped. */
function isHeading(sheet: Sheet, cells: readonly string[], lastRow: readonly string[], { type }: Reading): boolean {
  const start = lastRow.findIndex((cell) => cell !== '');
  const filled = cells.filter((cell) => cell !== '');
  const [words, numbers] = [filled.filter(isWord).length, filled.filter((cell) => isValue(cell, type)).length];
  if (numbers === 0) return words > 0 || filled.length === 0;
  // As pandas names its columns, beside its index.
  if (cells[start] === '') return cells.length === lastRow.length && countsFrom(0, filled);
  if (!isWord(at(filled, 0))) return false;
  const isSentence = sheet.separator === 'space' && words - Number(isLabel(at(lastRow, start))) > numbers;
  const isOddLength = filledLength(cells) !== filledLength(lastRow) && !isLabel(at(lastRow, start));
  return isSentence || isOddLength;
}

/** Whether all rows and columns go in even steps, as test data often does, and a header or an index would not. */
function isPattern(sheet: Sheet, { top, bottom, left, right }: Body): boolean {
  const isEven = (values: readonly number[]): boolean =>
    values.every((value, place) => place < 2 || value === 2 * at(values, place - 1) - at(values, place - 2));
  const rows = count(Math.min(bottom - top, 8)).map((row) =>
    sheet
      .row(top + row)
      .slice(left, right)
      .map(Number),
  );
  return rows.every(isEven) && count(right - left).every((column) => isEven(rows.map((row) => row[column] ?? NaN)));
}

function hasIndex(sheet: Sheet, body: Body, header: readonly string[], reading: Reading): boolean {
  const { top, bottom, left, right } = body;
  if (right - left < 2) return false;
  const column = lazily(bottom - top, (row) => sheet.row(top + row)[left] ?? '');
  const names = header.slice(left, right).filter((name) => name !== '');
  const namesAll = names.length === right - left;
  if (every(column, isLabel)) return column.length > 1 || names.length > 0;
  if (header[left] === '' && names.length === right - left - 1) return true;
  const [fromZero, fromOne] = [countsFrom(0, column), countsFrom(1, column)];
  if (namesAll && INDEX_NAMES.test(at(names, 0)) && (fromZero || fromOne)) return true;
  const isSeries = namesAll && new Set(names.map((name) => name.replace(/\d+$/, ''))).size === 1;
  const isSuspect =
    names.length >= right - left - 1 ? !isSeries && (fromZero || fromOne) : fromZero && !isPattern(sheet, body);
  if (!isSuspect || column.length < (names.length === right - left - 1 ? 2 : TELLING_COUNT)) return false;
  throw ambiguity(reading, `${reading.file}: its first column counts the rows, so it may be an index`, 'index', [
    [true, 'an index'],
    [false, 'values'],
  ]);
}

/** pandas writes 0, 1, 2 over columns that have no names. */
function requireNoNumberedHeader(sheet: Sheet, body: Body, reading: Reading): void {
  const { top, bottom, left, right } = body;
  const [first, second] = [sheet.row(top).slice(left, right), sheet.row(top + 1).slice(left, right)];
  if (bottom - top < 2 || first.length === 1 || !countsFrom(0, first)) return;
  const isSpeltOtherwise = second.every((cell) => /[.,]/.test(cell));
  // A matrix of bits, or one of 2 by 2, often starts with 0, 1.
  const hasMoreThanBits = (): boolean =>
    sheet.lines.subarray(top, bottom).some((_, row) => sheet.row(top + row).some((cell) => !/^[01]?$/.test(cell)));
  const isTelling = first.length >= TELLING_COUNT || (bottom - top >= TELLING_COUNT && hasMoreThanBits());
  if (!isSpeltOtherwise && (!isTelling || isPattern(sheet, body))) return;
  const line = itemAt(sheet.lines, top);
  throw ambiguity(reading, `${reading.file}, row ${line}: it counts the columns, so it may be a header`, 'skip', [
    [line, 'a header'],
    [line - 1, 'values'],
  ]);
}

/** Finds the values among a title, a header, an index and the empty cells with which a spreadsheet pads. */
export function bodyOf(sheet: Sheet, reading: Reading): Body {
  const { skip } = reading;
  const isFilled = (_: number, row: number): boolean => filledLength(sheet.row(row)) > 0;
  const bottom = sheet.lines.findLastIndex(isFilled) + 1;
  const lastRow = sheet.row(bottom - 1);
  const top = sheet.lines.findIndex(
    (line, row) =>
      isFilled(line, row) &&
      (skip === undefined ? row === bottom - 1 || !isHeading(sheet, sheet.row(row), lastRow, reading) : line > skip),
  );
  if (top < 0) throw new UsageError(`${reading.file}: it holds no numbers${skip ? ` after line ${skip}` : ''}.`);

  const [above, first] = [sheet.row(top - 1), sheet.row(top)];
  const isTabular = sheet.separator !== 'space' && above.length === first.length && above.filter(Boolean).length > 1;
  let [left, right] = [first.length, 0];
  for (let row = top - Number(isTabular); row < bottom; row++) {
    const cells = sheet.row(row);
    if (filledLength(cells) > 0) left = Math.min(left, cells.findIndex(Boolean));
    right = Math.max(right, Math.min(filledLength(cells), first.length));
  }
  const hasHeading = sheet.lines.subarray(0, top).some(isFilled);
  const whole = { top, bottom, left, right, hasHeading, hasIndex: false };
  const isIndexed = reading.index ?? hasIndex(sheet, whole, above, reading);
  if (isIndexed && right - left < 2) throw new UsageError(`${reading.file}: it holds no numbers beside its index.`);
  const body = { ...whole, left: left + Number(isIndexed), hasIndex: isIndexed };
  if (skip === undefined && !isTabular) requireNoNumberedHeader(sheet, body, reading);
  return body;
}
