import { parse } from 'csv-parse/sync';
import { messageOf, UsageError } from '../../base/errors.js';
import { requireFew } from '../limit.js';
import type { Reading } from '../reading.js';
import { isLabel, isNumber } from './spelling.js';

export type Separator = NonNullable<Reading['separator']>;

/** Where two explain a file equally well, the earlier one is taken. */
const SEPARATORS: Readonly<Record<Separator, string>> = {
  semicolon: ';',
  tab: '\t',
  bar: '|',
  comma: ',',
  space: ' \t',
};
const SAMPLE = { lines: 50, characters: 2 ** 16 };

/** The cells of a text, kept in one list, since an object for each row would take several times the memory. */
export class Sheet {
  readonly #cells: string[] = [];
  readonly #ends: number[] = [];
  /** For each row, its line in the file, from 1. */
  readonly lines: number[] = [];

  constructor(readonly separator: Separator) {}

  add(line: number, cells: readonly string[]): void {
    for (const cell of cells) this.#cells.push(cell.trim());
    this.#ends.push(this.#cells.length);
    this.lines.push(line);
  }

  /** Empty for a row that there is not. */
  row(row: number): string[] {
    return this.#cells.slice(this.#ends[row - 1] ?? 0, this.#ends[row] ?? 0);
  }
}

/** The cells of a line that are not empty. */
function looseCells(line: string, separator: Separator): string[] {
  const cells = line.match(new RegExp(`"[^"]*"|[^"${SEPARATORS[separator]}][^${SEPARATORS[separator]}]*|"`, 'g')) ?? [];
  return cells.map((cell) => cell.trim().replace(/^"(.*)"$/, '$1')).filter((cell) => cell !== '');
}

/** The first that explains the last line, or else makes most cells numbers. A title may have any marks in it. */
function separatorOf(text: string): Separator {
  const lines = text.slice(-SAMPLE.characters).split('\n');
  const sample = lines.filter((line) => /\d|true|false/i.test(line)).slice(-SAMPLE.lines);
  const meritOf = (separator: Separator): number => {
    const marks = new RegExp(`[${SEPARATORS[separator]}]`);
    if (2 * sample.filter((line) => marks.test(line)).length < sample.length) return -1;
    const rows = sample.map((line) => looseCells(line.replace(/([,;|]) +"/g, '$1"'), separator));
    const fits = (cell: string): boolean => isNumber(cell) && !(separator === 'comma' && cell.includes(' '));
    const [first = '', ...others] = rows.at(-1) ?? [];
    if (others.length > 0 && others.every(fits) && (fits(first) || isLabel(first))) return Infinity;
    return rows.flat().filter(fits).length / Math.max(1, rows.flat().length);
  };
  const rated = (Object.keys(SEPARATORS) as Separator[]).map((separator) => ({ separator, merit: meritOf(separator) }));
  const best = rated.reduce((most, next) => (next.merit > most.merit ? next : most));
  return best.merit >= 0 ? best.separator : text.includes(',') ? 'comma' : 'space';
}

export function sheetOf(whole: string, { file, separator: wanted }: Reading): Sheet {
  requireFew(file, whole, /\n/);
  // A comment has a space after its mark. A spreadsheet's #N/A has none, and must not make its row vanish.
  // eslint-disable-next-line no-control-regex -- DOS ends a file with Ctrl-Z
  const text = whole.replace(/^ *"?#+( .*)?$|^"?sep=.*|\x1a\n?$/gm, '');
  const declared = Object.entries(SEPARATORS).find(([, mark]) => whole.startsWith(`sep=${mark}\n`))?.[0];
  const sheet = new Sheet(wanted ?? (declared as Separator | undefined) ?? separatorOf(text));
  const marks = SEPARATORS[sheet.separator];
  if (sheet.separator === 'space') {
    requireFew(file, text, /\S+/);
    text.split('\n').forEach((line, index) => line.trim() === '' || sheet.add(index + 1, looseCells(line, 'space')));
    return sheet;
  }
  requireFew(file, text, new RegExp(`[${marks}]|[^${marks}\\n]\\n`));
  try {
    parse(text, {
      delimiter: marks,
      record_delimiter: '\n',
      // Trimming would take the tab after an empty cell for padding.
      trim: sheet.separator !== 'tab',
      relax_quotes: true,
      skip_empty_lines: true,
      relax_column_count: true,
      on_record: (cells, { lines }) => {
        sheet.add(lines, cells);
        return null;
      },
    });
  } catch (error) {
    throw new UsageError(`${file}: ${messageOf(error).slice(0, 200)}.`);
  }
  return sheet;
}
