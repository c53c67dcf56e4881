import { parse } from 'csv-parse/sync';
import { messageOf, UsageError } from '../../base/index.js';
import type { Type } from '../../hdl/index.js';
import { requireFew } from '../limit.js';
import type { Reading } from '../reading.js';
import { isLabel, isValue } from './spelling.js';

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
const LINES_PER_CHUNK = 4096;

/** What is left of a comment's line. */
const COMMENT = '#';
/** Parts the cells of a text whose quotes have been taken off. */
const UNIT_SEPARATOR = '\x1f';

function occurrences(text: string, mark: string): number {
  let found = 0;
  for (let place = text.indexOf(mark); place >= 0; place = text.indexOf(mark, place + 1)) found++;
  return found;
}

/** The rows of a text. Each is split only when asked for, since the cells would take many times the text's memory. */
export class Sheet {
  readonly #starts: Uint32Array;
  /** For each row, its line in the file, from 1. */
  readonly lines: Uint32Array;
  #last = { row: NaN, cells: new Array<string>() };

  constructor(
    private readonly text: string,
    readonly separator: Separator,
    private readonly mark: string = SEPARATORS[separator],
  ) {
    const most = occurrences(text, '\n') + 1;
    const [starts, lines] = [new Uint32Array(most), new Uint32Array(most)];
    let rows = 0;
    for (let [start, line] = [0, 1]; start < text.length; line++) {
      const content = this.#lineAt(start);
      if (content !== COMMENT && !this.#isBlank(content)) {
        starts[rows] = start;
        lines[rows++] = line;
      }
      start += content.length + 1;
    }
    [this.#starts, this.lines] = [starts.subarray(0, rows), lines.subarray(0, rows)];
  }

  /** Empty for a row that there is not. */
  row(row: number): readonly string[] {
    if (row !== this.#last.row) {
      const start = this.#starts[row];
      this.#last = { row, cells: start === undefined ? [] : this.#split(this.#lineAt(start)) };
    }
    return this.#last.cells;
  }

  /** The first blank line between a row and the next, or the end of the text. */
  blankAfter(row: number): number | undefined {
    const [line = 0, start = 0, end = this.text.length] = [this.lines[row], this.#starts[row], this.#starts[row + 1]];
    if (this.lines[row + 1] === line + 1) return undefined;
    const place = this.text
      .slice(start, end)
      .split('\n')
      .slice(0, -1)
      .findIndex((content) => this.#isBlank(content));
    return place < 0 ? undefined : line + place;
  }

  #lineAt(start: number): string {
    const end = this.text.indexOf('\n', start);
    return this.text.slice(start, end < 0 ? undefined : end);
  }

  #isBlank(line: string): boolean {
    return line.trim() === '' && !(this.mark === '\t' && line.includes('\t'));
  }

  #split(line: string): string[] {
    if (this.separator === 'space') return /[ \t"]/.test(line) ? looseCells(line, 'space') : [line.trim()];
    return line.includes(this.mark) ? line.split(this.mark).map((cell) => cell.trim()) : [line.trim()];
  }
}

/** The cells of a line that are not empty. */
function looseCells(line: string, separator: Separator): string[] {
  const cells = line.match(new RegExp(`"[^"]*"|[^"${SEPARATORS[separator]}][^${SEPARATORS[separator]}]*|"`, 'g')) ?? [];
  return cells.map((cell) => cell.trim().replace(/^"(.*)"$/, '$1')).filter((cell) => cell !== '');
}

/** The first that explains the last line, or else makes most cells numbers. A title may have any marks in it. */
function separatorOf(text: string, type: Type): Separator {
  const lines = text.slice(-SAMPLE.characters).split('\n');
  const valued = type.float ? /\d|true|false|\b(nan|inf)|∞/i : /\d|true|false/i;
  const sample = lines.filter((line) => valued.test(line)).slice(-SAMPLE.lines);
  const meritOf = (separator: Separator): number => {
    const marks = new RegExp(`[${SEPARATORS[separator]}]`);
    if (2 * sample.filter((line) => marks.test(line)).length < sample.length) return -1;
    const rows = sample.map((line) => looseCells(line.replace(/([,;|]) +"/g, '$1"'), separator));
    const fits = (cell: string): boolean => isValue(cell, type) && !(separator === 'comma' && cell.includes(' '));
    const [first = '', ...others] = rows.at(-1) ?? [];
    if (others.length > 0 && others.every(fits) && (fits(first) || isLabel(first))) return Infinity;
    return rows.flat().filter(fits).length / Math.max(1, rows.flat().length);
  };
  const rated = (Object.keys(SEPARATORS) as Separator[]).map((separator) => ({ separator, merit: meritOf(separator) }));
  const best = rated.reduce((most, next) => (next.merit > most.merit ? next : most));
  return best.merit >= 0 ? best.separator : text.includes(',') ? 'comma' : 'space';
}

/** The same table with no quotes, and each row still on its line. */
function unquoted(text: string, separator: Separator, file: string): string {
  const [chunks, lines] = [new Array<string>(), new Array<string>()];
  let reached = 0;
  try {
    parse(text, {
      delimiter: SEPARATORS[separator],
      record_delimiter: '\n',
      // Trimming would take the tab after an empty cell for padding.
      trim: separator !== 'tab',
      relax_quotes: true,
      relax_column_count: true,
      on_record: (cells: string[], { lines: line }) => {
        while (++reached < line) lines.push(COMMENT);
        lines.push(
          cells.map((cell) => cell.replaceAll('\n', ' ').replaceAll(UNIT_SEPARATOR, '?')).join(UNIT_SEPARATOR),
        );
        if (lines.length >= LINES_PER_CHUNK) chunks.push(lines.splice(0).join('\n'));
        return null;
      },
    });
  } catch (error) {
    throw new UsageError(`${file}: ${messageOf(error).slice(0, 200)}.`);
  }
  return [...chunks, ...lines, ''].join('\n');
}

export function sheetOf(whole: string, { file, separator: wanted, type }: Reading): Sheet {
  requireFew(file, whole, /\n/);
  // A comment has a space after its mark. A spreadsheet's #N/A has none, and must not make its row vanish.
  // eslint-disable-next-line no-control-regex -- DOS ends a file with Ctrl-Z
  const text = whole.replace(/^ *"?#+( .*)?$|^"?sep=.*/gm, COMMENT).replace(/\x1a\n?$/gm, '');
  const declared = Object.entries(SEPARATORS).find(([, mark]) => whole.startsWith(`sep=${mark}\n`))?.[0];
  const separator = wanted ?? (declared as Separator | undefined) ?? separatorOf(text, type);
  const marks = SEPARATORS[separator];
  requireFew(file, text, separator === 'space' ? /\S+/ : new RegExp(`[${marks}]|[^${marks}\\n]\\n`));
  const isQuoted = separator !== 'space' && text.includes('"');
  return isQuoted ? new Sheet(unquoted(text, separator, file), separator, UNIT_SEPARATOR) : new Sheet(text, separator);
}
