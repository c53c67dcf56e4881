import { parse } from 'csv-parse/sync';
import { at } from '../base/collections.js';
import { messageOf, UsageError } from '../base/errors.js';
import { plural, quote } from '../base/words.js';
import { decimal } from '../hdl/type.js';
import { placeOf, rowsOf } from './matrix.js';
import type { Matrix, Results } from './matrix.js';
import { parseNumber } from './number.js';
import { decodeText } from './text.js';

interface Row {
  readonly line: number;
  readonly cells: readonly string[];
}

function decode(bytes: Buffer, source: string): string {
  const text = decodeText(bytes, source, { strict: false });
  // A comment has a space after its mark. A spreadsheet's #N/A has none, and must not make its row vanish.
  const lines = text.split('\n').map((line) => (/^\s*#+(\s|$)/.test(line) ? '' : line.trimEnd()));
  return lines.join('\n');
}

function split(text: string, delimiter: string | undefined, source: string): Row[] {
  if (delimiter === undefined) {
    return text
      .split('\n')
      .flatMap((line, index) => (line === '' ? [] : { line: index + 1, cells: line.trim().split(/\s+/) }));
  }
  const rows: Row[] = [];
  try {
    parse(text, {
      delimiter,
      trim: true,
      skip_empty_lines: true,
      relax_column_count: true,
      on_record: (cells, { lines }) => void rows.push({ line: lines, cells }),
    });
  } catch (error) {
    throw new UsageError(`${source}: ${messageOf(error)}.`);
  }
  return rows;
}

export function readCsv(bytes: Buffer, source: string): Matrix {
  const text = decode(bytes, source);
  const delimiter = [';', ',', '\t'].find((mark) => text.includes(mark));
  const records = split(text, delimiter, source);
  // A spreadsheet pads with rows of empty cells. One among the numbers is a row of missing values.
  const isFilled = ({ cells }: Row): boolean => cells.some((cell) => cell !== '');
  const rows = records.slice(Math.max(0, records.findIndex(isFilled)), records.findLastIndex(isFilled) + 1);
  if (rows.length === 0) throw new UsageError(`${source}: it holds no numbers.`);

  const { length: columns } = at(rows, 0).cells;
  const frame = { shape: [rows.length, columns], source, lines: rows.map(({ line }) => line), values: [] };
  const values = rows.flatMap(({ line, cells }, row) => {
    if (cells.length !== columns) {
      throw new UsageError(
        `${source}, row ${line}: it has ${plural(cells.length, 'value')}, and the first row has ${columns}.`,
      );
    }
    return cells.map((cell, column) => {
      const place = (): string => placeOf(frame, row * columns + column);
      // Where semicolons part the values, a comma is the decimal mark, and a point may mark thousands.
      if (delimiter === ';' && /^[+-]?[1-9]\d{0,2}\.\d{3}$/.test(cell)) {
        throw new UsageError(
          `${place()}: the point in ${cell} may mark decimals or thousands. Use a comma, or no mark.`,
        );
      }
      const value = parseNumber(delimiter === ';' ? cell.replace(',', '.') : cell);
      if (value !== undefined) return value;
      const flaw = cell === '' ? 'the value is missing' : `${quote(cell)} is not a number`;
      const mayBeHeader = row === 0 && (cell !== '' || column === 0);
      const hint = mayBeHeader ? '\nA matrix file holds numbers alone, with no title, header or index column.' : '';
      throw new UsageError(`${place()}: ${flaw}.${hint}`);
    });
  });
  return { ...frame, values };
}

export function writeCsv({ shape, values, type }: Results): string {
  const rows = rowsOf(shape, values).map((row) => row.map((value) => decimal(value, type.frac)).join(','));
  return `${rows.join('\n')}\n`;
}
