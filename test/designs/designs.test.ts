import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FIXED_SCHEDULE } from '../../src/design/index.js';
import { matmul, run } from '../../src/index.js';
import { modulesUnder } from '../../src/hdl/module.js';
import {
  expectCleanRtl,
  expectVerified,
  fileIn,
  grid,
  hasSharedData,
  multiply,
  scratch,
  sharedData,
  systolith,
} from '../support/helpers.js';
import { isLong } from '../support/long.js';
import { drawing } from '../support/recurrences.js';
import { sample } from '../support/slow.js';

const between = drawing(1);
const numbers = (length, low, high) => Array.from({ length }, () => between(low, high));
const quickly = async (design, parameters, inputs, options = {}) =>
  Object.values((await run(design, { parameters, inputs, sim: 'icarus', ...options })).outputs)[0].values.map(Number);

const DESIGNS = [
  ['matmul', { dataflow: 'hex' }, { dataflow: 'hex', rows: 1, cols: 3, depth: 2, width: 1 }],
  ['matmul', { dataflow: 'linear' }, { dataflow: 'linear', rows: 3, cols: 1, depth: 5, signed: false }],
  ['fir', {}, { taps: 1 }],
  ['fir', { form: 'two-way' }, { form: 'two-way', taps: 5, keepH: true, signed: false }],
  ['edit-distance', { maxDepth: 40 }, { length: 1, width: 2, maxDepth: 3 }],
  ['substring-distance', {}, { length: 3, width: 1 }],
  ['closure', {}, { n: 1 }],
];

sample(2).each(DESIGNS)(
  '%s %j verifies in both simulators, at another size, and in copies',
  async (design, usual, other) => {
    await expectVerified(design, { parameters: usual });
    await expectCleanRtl(design, { parameters: usual });
    for (const protect of ['none', 'duplicate', 'tmr'])
      await expectVerified(design, { parameters: other, protect, sim: 'icarus' });
  },
);

test.each(['hex', 'linear'])('%s multiplies matrices that are larger than it', async (dataflow) => {
  const [a, b] = [grid(5, 7, () => between(-128, 127)), grid(7, 4, () => between(-128, 127))];
  expect(await quickly('matmul', { dataflow, rows: 2, cols: 3, depth: 4 }, { a, b })).toEqual(
    multiply(a, b).flat().map(Number),
  );
});

test.each([2, 3, 4, 5])("linear is Prasanna Kumar and Tsai's array at n = %i", (n) => {
  const { blueprint } = matmul({ dataflow: 'linear', rows: n, cols: n });
  const [{ protocol, engine }, { routes, placement }] = [blueprint, FIXED_SCHEDULE(blueprint)];
  expect(placement.sites.length).toBe(n * n);
  const products = [...routes.c.byPe.values()].flatMap(({ works }) => works);
  expect([products.length, Math.max(...products) + 1]).toEqual([n ** 3, 3 * n * n - n - 1]);
  expect(protocol.layout.streams.map(({ lanes }) => lanes)).toEqual([1, 1, 1]);
  const spans = Object.values(routes).flatMap(({ byPe }) =>
    [...byPe].flatMap(([pe, { supplies }]) =>
      supplies.flatMap(({ origin }) =>
        origin.kind === 'link' ? placement.sites[pe][0] - placement.sites[origin.from][0] : [],
      ),
    ),
  );
  expect(new Set(spans)).toEqual(new Set([0, 1]));
  // Two registers for A, two for the slow B, one for the fast one, and the sum.
  const cells = modulesUnder(engine()).filter(({ role }) => role === 'pe');
  expect(Math.max(...cells.map(({ registers }) => registers.length))).toBe(6);
});

test.each([
  ['one-way', 5],
  ['two-way', 5],
  ['one-way', 3],
  ['two-way', 13],
])('fir, %s, is the textbook convolution with %i taps on 5 PEs', async (form, taps) => {
  const [x, h] = [numbers(30, -128, 127), numbers(taps, -128, 127)];
  const y = x.map((_, i) => h.reduce((sum, tap, k) => sum + tap * (x[i - k] ?? 0), 0));
  expect(await quickly('fir', { form, taps: 5 }, { x, h })).toEqual(y);
});

/** Wagner and Fischer's table. For a search, Sellers's: any prefix of the text is free, and the best end counts. */
function textbook(text, pattern, isSearch) {
  let row = Array.from({ length: pattern.length + 1 }, (_, j) => j);
  let best = pattern.length;
  for (const [i, letter] of [...text].entries()) {
    const next = [isSearch ? 0 : i + 1];
    for (const [j, wanted] of [...pattern].entries())
      next.push(Math.min(row[j + 1] + 1, next[j] + 1, row[j] + (letter === wanted ? 0 : 1)));
    row = next;
    best = Math.min(best, row.at(-1));
  }
  return isSearch ? best : row.at(-1);
}

test.each(['edit-distance', 'substring-distance'])(
  '%s is the textbook table, for each record of a FASTA file',
  async (design) => {
    const sequences = (longest) =>
      Array.from({ length: 40 }, () =>
        numbers(between(1, longest), 0, 3)
          .map((base) => 'ACGT'[base])
          .join(''),
      );
    const [texts, patterns, folder] = [sequences(30), sequences(9), scratch()];
    const fasta = (name, records) =>
      fileIn(
        folder,
        name,
        records.map((record, index) => `>seq${index}\n${record.replace(/.{8}/g, '$&\n')}\n`).join(''),
      );
    const inputs = { text: fasta('texts.fa', texts), pattern: fasta('patterns.fa', patterns) };
    expect(await quickly(design, {}, inputs)).toEqual(
      texts.map((text, index) => textbook(text, patterns[index], design !== 'edit-distance')),
    );
  },
);

test.each([
  ['edit-distance', 'chao', 'sha', 2],
  ['substring-distance', 'I like Systolic VLSI arrays', 'Systolic arrays', 5],
])("%s gives Sha and Steiglitz's example from text files", async (design, text, pattern, distance) => {
  const folder = scratch();
  const files = [`text=${fileIn(folder, 't.txt', `${text}\r\n`)}`, `pattern=${fileIn(folder, 'p.txt', pattern)}`];
  await systolith(['run', design, '--input', ...files, '--output', 'distance=d.csv', '--sim', 'icarus'], {
    cwd: folder,
  });
  expect(readFileSync(join(folder, 'd.csv'), 'utf8')).toBe(`${distance}\n`);
});

function reachable(edges) {
  const search = (seen, from) =>
    edges[from].reduce((found, edge, to) => (edge && !found.has(to) ? search(found.add(to), to) : found), seen);
  return edges.flatMap((row, from) => row.map((_, to) => Number(search(new Set([from]), from).has(to))));
}

test.each([
  [7, {}, {}],
  [5, { n: 8 }, {}],
  [9, {}, { pes: '2x3' }],
  [6, {}, { mapping: '3,1,1/1,1,0/1,0,1' }],
])('closure finds what a search finds among %i nodes, with %j %j', async (nodes, parameters, options) => {
  const a = grid(nodes, nodes, () => Number(between(0, nodes) === 0));
  expect(await quickly('closure', parameters, { a }, options)).toEqual(reachable(a));
});

test.runIf(isLong && hasSharedData)('closure of west0067 is the reference file', async () => {
  const [graph, result] = [join(sharedData, 'sparse', 'west0067-upper'), join(scratch(), 'c.csv')];
  await run('closure', { inputs: { a: `${graph}.csv` }, outputs: { c: result }, sim: 'icarus' });
  expect(readFileSync(result, 'utf8')).toBe(readFileSync(`${graph}.closure.csv`, 'utf8'));
});

test('data that an array cannot hold in one piece is refused with the size that would do', async () => {
  await expect(quickly('closure', { n: 2 }, { a: grid(3, 3, () => 1) })).rejects.toThrow(
    /cannot be cut into tiles.*\nThe data fits -p n=3\./,
  );
  await expect(quickly('fir', {}, { x: numbers(9, 0, 9), h: [1] }, { mapping: '1,1/0,1' })).rejects.toThrow(
    'stream x reaches back into the tile before',
  );
});
