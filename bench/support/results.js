// One file for each benchmark holds its methods, its rows, and the setup on which each row was measured.
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import { format, resolveConfig } from 'prettier';

export const RESULTS = fileURLToPath(new URL('../results', import.meta.url));

const fileOf = (name, folder) => join(folder, `${name}.json`);

export function readResult(name, folder = RESULTS) {
  const file = fileOf(name, folder);
  return existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : undefined;
}

/** The file is replaced whole, so that an interrupted run loses only the row that it was measuring. */
export async function writeResult(name, result, folder = RESULTS) {
  const file = fileOf(name, folder);
  const style = await resolveConfig(fileOf(name, RESULTS));
  writeFileSync(`${file}.new`, await format(JSON.stringify(result), { ...style, parser: 'json' }));
  renameSync(`${file}.new`, file);
}

export const isMeasured = (row) => row.cells !== undefined;

function tableResult({ method, headings, rows, summary }, storedTables) {
  const before = storedTables.find((table) => isDeepStrictEqual(table.headings, headings))?.rows ?? [];
  const kept = rows.map(({ labels }) => before.find((row) => isDeepStrictEqual(row.labels, labels)) ?? { labels });
  const table = { method: method.replace(/\s+/g, ' '), headings, rows: kept };
  return summary && kept.every(isMeasured) ? { ...table, summary: summary(kept.map(({ cells }) => cells)) } : table;
}

/**
 * A benchmark's present tables, with what was stored for them. A measurement is kept only if its table has the same
 * headings and its row the same labels as before. Any other row has labels alone.
 */
export const carriedOver = ({ title, tables }, stored) => ({
  title,
  tables: tables.map((table) => tableResult(table, stored?.tables ?? [])),
});
