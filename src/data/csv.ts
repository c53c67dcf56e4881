import { at, itemAt, lazily, mapped, plural, quote, textOfLines, UsageError, type Sequence } from '../base/index.js';
import { decimal } from '../hdl/index.js';
import { floatText } from './floats.js';
import { requireSmall } from './limit.js';
import { linesOf, placeOf, type CompactResults, type Entry, type Matrix } from './matrix.js';
import { specialIn } from './number.js';
import { ambiguity, flagFor, type Reading } from './reading.js';
import { bodyOf, filledLength, type Body } from './table/body.js';
import { sheetOf, type Separator, type Sheet } from './table/sheet.js';
import { isNumber, isWord, numberIn, type DecimalMark } from './table/spelling.js';

type Place = (index: number) => string;

/** In a single column an empty line is a missing value, unless every value has one after it. */
function requireNoGap(sheet: Sheet, { top, bottom, right }: Body, { file }: Reading): void {
  if (right > 1) return;
  let [first, gaps] = [undefined as number | undefined, 0];
  for (let row = top; row < bottom - 1; row++) {
    const blank = sheet.blankAfter(row);
    first ??= blank;
    if (blank !== undefined && itemAt(sheet.lines, row + 1) - itemAt(sheet.lines, row) === 2) gaps++;
  }
  const isDoubleSpaced = gaps === bottom - top - 1 && (gaps > 1 || sheet.blankAfter(bottom - 1) !== undefined);
  if (first === undefined || isDoubleSpaced) return;
  throw new UsageError(
    `${file}, row ${first}: it is empty, between values. Give the missing value, or remove the row.`,
  );
}

/** Under the header of a single column, a first value that is missing or mistyped would pass for more heading. */
function requireSureStart(sheet: Sheet, { top, right }: Body, reading: Reading): void {
  if (right > 1 || top === 0 || reading.skip !== undefined) return;
  const above = sheet.row(top - 1).join(' ');
  const blank = /^\S+$/.test(above) ? sheet.blankAfter(top - 1) : undefined;
  const isGap = blank !== undefined && sheet.blankAfter(top) === undefined;
  if (!isGap && !(top > 1 && /^\S+ -?[\d.,]+$/.test(above) && /^\S+$/.test(sheet.row(top - 2).join(' ')))) return;
  const cause = isGap
    ? `row ${blank}: it is empty, and may be a missing value`
    : `row ${itemAt(sheet.lines, top - 1)}: ${quote(above)} may be a mistyped value`;
  throw ambiguity(reading, `${reading.file}, ${cause}`, 'skip', [[itemAt(sheet.lines, top) - 1, 'a heading']]);
}

function cellsOf(sheet: Sheet, { top, bottom, left, right }: Body, reading: Reading): Sequence<string> {
  for (let row = top; row < bottom; row++) {
    const found = sheet.row(row);
    if (found.length < right || filledLength(found) > right) {
      const [line, length] = [itemAt(sheet.lines, row), Math.max(0, filledLength(found) - left)];
      const advice =
        sheet.separator === 'comma' && Math.max(length, right) === 2
          ? `\nIf its commas mark decimals, add ${flagFor(reading, 'decimal', 'comma')}.`
          : row === top + 1
            ? `\nIf the row before is a title or a header, add ${flagFor(reading, 'skip', itemAt(sheet.lines, top))}.`
            : '';
      throw new UsageError(
        `${reading.file}, row ${line}: it has ${plural(length, 'value')}, and the first row has ${right - left}.${advice}`,
      );
    }
  }
  const columns = right - left;
  return lazily((bottom - top) * columns, (index) =>
    at(sheet.row(top + Math.floor(index / columns)), left + (index % columns)),
  );
}

/** The first cell that only one mark can explain settles it for the file. */
function decimalMarkOf(cells: Sequence<string>, separator: Separator, reading: Reading, place: Place): DecimalMark {
  let doubtful: number | undefined;
  for (let index = 0; index < cells.length; index++) {
    const cell = itemAt(cells, index);
    if (!/[.,]/.test(cell)) continue;
    const [byPoint, byComma] = [numberIn(cell, 'point') !== undefined, numberIn(cell, 'comma') !== undefined];
    if (byPoint !== byComma) return byPoint ? 'point' : 'comma';
    // Semicolons come with decimal commas, and the other separators with points.
    if (byPoint && cell.includes(separator === 'semicolon' ? '.' : ',')) doubtful ??= index;
  }
  if (doubtful === undefined) return separator === 'semicolon' ? 'comma' : 'point';
  const cell = itemAt(cells, doubtful);
  const [mark, other] = cell.includes('.') ? ['point', 'comma'] : ['comma', 'point'];
  throw ambiguity(reading, `${place(doubtful)}: the ${mark} in ${cell} may mark decimals or thousands`, 'decimal', [
    [mark, 'decimals'],
    [other, 'thousands'],
  ]);
}

/** A line such as 1,05 or -0,5 is one number, though no separator is there to show it. */
function requireTwoColumns(cells: Sequence<string>, reading: Reading, place: Place): void {
  const isHalf = (cell: string, index: number): boolean => (index % 2 === 0 ? cell === '-0' : /^0\d/.test(cell));
  let index: number | undefined;
  for (let next = 0; next < cells.length; next++) {
    const cell = itemAt(cells, next);
    if (!(next % 2 === 0 ? /^-?(0|[1-9]\d*)$/ : /^\d+(e[+-]?\d+)?$/i).test(cell)) return;
    if (isHalf(cell, next)) index ??= next;
  }
  if (index === undefined) return;
  const text = [itemAt(cells, index - (index % 2)), itemAt(cells, index - (index % 2) + 1)].join();
  throw ambiguity(reading, `${place(index)}: the comma in ${text} may be a decimal mark`, 'decimal', [
    ['comma', 'one column'],
    ['point', 'two'],
  ]);
}

function refusal(cell: string, mark: DecimalMark): string {
  if (cell === '') return 'the value is missing';
  return `${quote(cell)} is not a number${isNumber(cell) ? ` with a decimal ${mark}, as the file's others are` : ''}`;
}

/** With a decimal comma, a comma can part only quoted values. */
function sheetFor(text: string, reading: Reading): Sheet {
  const sheet = sheetOf(text, reading);
  const isOneColumn = reading.decimal === 'comma' && sheet.separator === 'comma' && !/\d",|,"-?\d/.test(text);
  return isOneColumn && !reading.separator ? sheetOf(text, { ...reading, separator: 'semicolon' }) : sheet;
}

/** A table of numbers as a program or a person wrote it. */
export function readCsv(text: string, reading: Reading): Matrix {
  const sheet = sheetFor(text, reading);
  const body = bodyOf(sheet, reading);
  const [columns, lines] = [body.right - body.left, sheet.lines.subarray(body.top, body.bottom)];
  const frame = { shape: [lines.length, columns], source: reading.file, lines, firstColumn: body.left, values: [] };
  requireSmall(reading.file, frame.shape);
  const [cells, place] = [cellsOf(sheet, body, reading), (index: number): string => placeOf(frame, index)];
  if (sheet.separator === 'comma' && body.right === 2 && columns === 2 && !reading.decimal && !reading.separator)
    requireTwoColumns(cells, reading, place);
  const mark = reading.decimal ?? decimalMarkOf(cells, sheet.separator, reading, place);

  const values = mapped(cells, (cell, index): Entry => {
    const value = specialIn(cell, reading.type) ?? numberIn(cell, mark);
    if (value !== undefined) return value;
    const advice = [
      index < columns &&
        isWord(cell) &&
        lines.length > 1 &&
        `that row is a title or a header, add ${flagFor(reading, 'skip', itemAt(lines, 0))}`,
      index === 0 &&
        columns > 1 &&
        (isWord(cell) || cell === '') &&
        `that column names the rows, add ${flagFor(reading, 'index', true)}`,
      /^[\da-f]+$/i.test(cell) &&
        sheet.separator === 'space' &&
        `the file is for $readmemh, add ${flagFor(reading, 'format', 'hex')}`,
    ];
    throw new UsageError(
      [`${place(index)}: ${refusal(cell, mark)}.`, ...advice.flatMap((way) => (way ? `If ${way}.` : []))].join('\n'),
    );
  });
  // A bad cell is refused now, though its value is not kept.
  for (let index = 0; index < values.length; index++) values.at(index);
  requireNoGap(sheet, body, reading);
  requireSureStart(sheet, body, reading);
  const leftOut = [
    ...(body.hasHeading ? [`what stands above row ${itemAt(lines, 0)}`] : []),
    ...(body.hasIndex ? [`the index in column ${body.left}`] : []),
  ];
  return { ...frame, values, leftOut };
}

export function writeCsv(results: CompactResults): Iterable<string> {
  const { float, frac } = results.type;
  return textOfLines(linesOf(results, (value) => (float ? floatText(float, value) : decimal(value, frac)), ','));
}
