import { expect, test } from 'vitest';
import { measure, selection } from '../../bench/support/measure.js';
import { renderPage } from '../../bench/support/page.js';
import { readResult } from '../../bench/support/results.js';
import { expectThat } from '../../bench/support/targets.js';
import { scratch } from '../support/helpers.js';

/** A benchmark of three rows, which all measure `value`. It stands in for `cost`. */
function benchmark(value, changes = {}) {
  const row = (scheme, set) => ({
    labels: [`\`${scheme}\``, set],
    scheme,
    async measure() {
      expectThat(value < 10, 'under ten');
      return [value];
    },
  });
  const rows = [row('tmr', 'RTL'), row('tmr', 'netlist'), row('residue', 'RTL')];
  const summary = (cells) => ({ text: `All: ${cells.join(' ')}`, missed: [] });
  return { title: 'T', tables: [{ method: 'M', headings: ['Scheme', 'Set', 'Value'], rows, summary, ...changes }] };
}

async function run(folder, definition, choice = {}, source = 'first') {
  const [setup, missed] = [{ source, hardware: 'H', tools: 'T' }, []];
  for await (const row of measure('cost', definition, { isChosen: selection(choice), setup, folder }))
    missed.push(...row.missed);
  const result = readResult('cost', folder);
  const values = result.tables[0].rows.map(({ cells }) => cells?.[0]);
  return { values, missed, page: renderPage((name) => (name === 'cost' ? result : undefined)) };
}

test('a partial run replaces its own rows alone, and the page names both setups', async () => {
  const folder = scratch();
  await run(folder, benchmark(1));
  expect((await run(folder, benchmark(2), { schemes: 'residue,none' })).values).toEqual(['1', '1', '2']);
  const { values, page } = await run(folder, benchmark(3), { sets: '^tmr netlist' }, 'second');
  expect(values).toEqual(['1', '3', '2']);
  for (const text of ['All: 1 3 2', '[setup 1, 2]', '| 2 | second | H | T |']) expect(page).toContain(text);
});

test('an unfinished benchmark says so, and --missing finishes it', async () => {
  const folder = scratch();
  const { page } = await run(folder, benchmark(1), { sets: 'netlist' });
  expect(page).toContain('1 of its 3 rows');
  expect(page).not.toContain('All:');
  expect((await run(folder, benchmark(2), { missing: true })).values).toEqual(['2', '1', '2']);
});

test('a result does not outlive the heading that it was measured under', async () => {
  const folder = scratch();
  await run(folder, benchmark(1));
  const renamed = benchmark(2, { headings: ['Scheme', 'Set', 'Other'] });
  expect((await run(folder, renamed, { schemes: 'residue' })).values).toEqual([undefined, undefined, '2']);
});

test('a missed target is reported, and stays on the page until its row meets it', async () => {
  const folder = scratch();
  expect((await run(folder, benchmark(11), { schemes: 'residue' })).missed).toEqual(['under ten']);
  expect((await run(folder, benchmark(1), { schemes: 'tmr' })).page).toContain('`residue`, RTL: under ten');
  expect((await run(folder, benchmark(1))).page).not.toContain('missed');
});

test('a run that is resumed keeps the rows of recent commits', async () => {
  const folder = scratch();
  await run(folder, benchmark(1), {}, 'aaa1111');
  await run(folder, benchmark(2), { schemes: 'tmr' }, 'bbb2222');
  const before = (await run(folder, benchmark(9), { missing: true })).values;
  const { values } = await run(folder, benchmark(3), { recent: ['bbb2222ffff'] });
  expect(new Set(before)).toEqual(new Set(['1', '2']));
  expect(values).toEqual(before.map((value) => (value === '2' ? '2' : '3')));
});
