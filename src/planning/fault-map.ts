import * as z from 'zod';
import { ascending, at, parseStamped, plural, quote, readText, requireWhole, UsageError } from '../base/index.js';
import type { StampedFormat } from '../base/index.js';
import { textRows, wholeNumberIn } from './cells.js';

export type Place = readonly [row: number, column: number];
export type Size = readonly [rows: number, columns: number];

export interface FaultMap {
  /** The host's. */
  readonly size: Size;
  readonly faulty: readonly Place[];
}

const MAX_HOST_SIDE = 1024;
const STAMP = { format: 'systolith-fault-map', version: 1 } as const;
const pair = z.tuple([z.int(), z.int()]);

export const FAULT_MAP_FORMAT: StampedFormat<FaultMap> = {
  ...STAMP,
  noun: 'fault map',
  schema: z.object({ size: pair, faulty: z.array(pair) }),
};

export function sizeText([rows, columns]: Size): string {
  return `${rows}x${columns}`;
}

export function requireSize(size: Size, subject: string, maxSide: number): Size {
  return [
    requireWhole(size[0], `the rows of ${subject}`, 1, maxSide),
    requireWhole(size[1], `the columns of ${subject}`, 1, maxSide),
  ];
}

/** The map with each faulty cell once, row by row. It refuses a cell that the host does not have. */
export function checkedMap({ size, faulty }: FaultMap, file?: string): FaultMap {
  const host = file === undefined ? 'the host' : `the host in ${file}`;
  const [rows, columns] = requireSize(size, host, MAX_HOST_SIDE);
  const cells = faulty.map(([row, column]) => {
    if ([row, column].every(Number.isInteger) && row >= 0 && row < rows && column >= 0 && column < columns)
      return row * columns + column;
    throw new UsageError(
      `${host} is ${sizeText(size)}, and has no cell at row ${row}, column ${column}. Both count from 0.`,
    );
  });
  const distinct = ascending(cells);
  return { size: [rows, columns], faulty: distinct.map((cell) => [Math.floor(cell / columns), cell % columns]) };
}

/** Undefined for what is no mark. */
function isFaulty(mark: string): boolean | undefined {
  const value = wholeNumberIn(mark.replace(/^\.$/, '0').replace(/^x$/i, '1'));
  return value === 0 || value === 1 ? value === 1 : undefined;
}

/** A row that was typed without separators has a cell in each character. */
function marksOf(cells: readonly string[]): readonly string[] {
  const first = at(cells, 0);
  const isDecimal = /\D/.test(first) && wholeNumberIn(first) !== undefined;
  return cells.length > 1 || first === '' || isDecimal ? cells : Array.from(first.replace(/\s/g, ''));
}

function parseGrid(text: string, file: string): FaultMap {
  const rows = textRows(text).map(({ line, cells }) => ({ line, marks: marksOf(cells) }));
  if (rows.length === 0) throw new UsageError(`${file}: it holds no cells.`);
  const { length: columns } = at(rows, 0).marks;
  const faulty = rows.flatMap(({ line, marks }, row) => {
    const odd = marks.findIndex((mark) => isFaulty(mark) === undefined);
    if (odd >= 0) {
      throw new UsageError(
        `${file}, line ${line}, cell ${odd + 1}: ${marks[odd] ? `${quote(marks[odd])} is no mark of a cell` : 'the cell is empty'}.\n` +
          'Write 0 or . for one that works, and 1 or x for a faulty one, with no title, header or index column.',
      );
    }
    if (marks.length !== columns) {
      throw new UsageError(
        `${file}, line ${line}: it has ${plural(marks.length, 'cell')}, and the first row has ${columns}.`,
      );
    }
    return marks.flatMap((mark, column): Place[] => (isFaulty(mark) ? [[row, column]] : []));
  });
  return { size: [rows.length, columns], faulty };
}

/** Reads the JSON that `plan remap` writes, or a grid of 0 and 1, or of . and x. */
export function readFaultMap(path: string): FaultMap {
  const text = readText(path);
  const advice = 'Give one that plan remap wrote, or a grid of 0 and 1.';
  const isJson = /^\s*[{[]/.test(text);
  return checkedMap(isJson ? parseStamped(text, path, FAULT_MAP_FORMAT, advice) : parseGrid(text, path), path);
}

export function faultMapText({ size, faulty }: FaultMap): string {
  return `${JSON.stringify({ ...STAMP, size, faulty })}\n`;
}
