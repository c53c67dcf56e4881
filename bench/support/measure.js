import { carriedOver, isMeasured, readResult, writeResult } from './results.js';
import { takeMissed } from './targets.js';

/**
 * Which rows to measure: those of some `schemes`, whose labels match `sets`, and perhaps only the `missing` ones.
 * A row that was measured on one of the `recent` commits is left as it is.
 */
export function selection({ schemes, sets, missing, recent = [] }) {
  const [names, pattern] = [schemes ? schemes.split(/[ ,]+/) : undefined, new RegExp(sets ?? '')];
  return ({ scheme, labels, lacksData }, stored) =>
    !lacksData &&
    (names?.includes(scheme) ?? true) &&
    pattern.test(labels.join(' ').replaceAll('`', '')) &&
    !(missing && isMeasured(stored)) &&
    !recent.some((commit) => commit.startsWith(stored.setup?.source));
}

/**
 * Measures the chosen rows of a benchmark, and yields each once it is stored, with the targets that it missed.
 * The other rows stay as they were.
 */
export async function* measure(name, benchmark, { isChosen, setup, folder }) {
  const stored = () => carriedOver(benchmark, readResult(name, folder));
  await writeResult(name, stored(), folder);
  for (const [position, { rows }] of benchmark.tables.entries()) {
    for (const [index, row] of rows.entries()) {
      if (!isChosen(row, stored().tables[position].rows[index])) continue;
      const start = performance.now();
      const cells = (await row.measure()).map(String);
      const seconds = Math.round((performance.now() - start) / 1000);
      const measured = { labels: row.labels, cells, missed: takeMissed(), seconds, setup };
      const before = stored();
      before.tables[position].rows[index] = measured;
      // Carrying it over again brings the table's summary up to date.
      const after = carriedOver(benchmark, before);
      await writeResult(name, after, folder);
      yield { ...measured, missed: [...measured.missed, ...(after.tables[position].summary?.missed ?? [])] };
    }
  }
}
