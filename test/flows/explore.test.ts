import { expect, test } from 'vitest';
import { normalOf } from '../../src/base/lattice.js';
import * as api from '../../src/index.js';
import { expectVerified, systolith } from '../support/helpers.js';
import { recurrences } from '../support/recurrences.js';
import { sample, SLOW } from '../support/slow.js';

// The figures are those of Esonu's thesis, recomputed, for 3 by 3 by 3 points.

const { array, explore, matmul } = api;
const product = matmul({ rows: 3, cols: 3 });
const x = array(recurrences(api).x, {
  schedule: [1, 0, -1],
  space: [
    [1, 1, 1],
    [1, 0, 0],
  ],
  size: { i: 3, j: 3, k: 3 },
});
const rated = async (design, mapping, cost) => (await explore(design, { mapping, cost })).rows[0];
const expectNear = (value, expected) => expect(Math.abs(value / expected - 1)).toBeLessThan(1e-6);

test.each([
  [{}, 60_624],
  [{ unimodular: true }, 8016],
  [{ reach: 1 }, 3720],
  [{ reach: 1, stationary: false }, 3144],
])('with the filters %j the matrix product has %i survivors', async (filters, survivors) => {
  expect((await explore(product, filters)).survivors).toBe(survivors);
});

test.each([
  ['X1', '1 0 -1; 1 1 1; 1 0 0', 15, 5, 4, 7, 1, 120, 41.004, 1.06025, 2.305284],
  ['X2', '1 0 -1; 1 1 1; 2 1 1', 15, 5, 4, 9, 2, 120, 41.148, 1.099841, 3.491207],
  ['X3', '1 0 -1; 1 0 0; 2 1 1', 15, 5, 4, 11, 2, 120, 41.292, 1.10369, 3.503425],
  ['X4', '2 1 1; 1 1 1; 2 1 2', 15, 9, 0, 7, 2, 90, 38.004, 3.291209, 16.88094],
  ['X6', '2 1 1; 2 1 2; 1 0 0', 21, 9, 0, 9, 2, 168, 53.4072, 4.625151, 14.25394],
  ['M1', '1 1 1; 0 1 0; 0 0 1', 9, 7, 0, 3, 1, 36, 22.6296, 1.146872, 4.956124],
  ['M2', '1 1 1; 0 1 1; 1 0 1', 19, 7, 0, 6, 2, 114, 48.0472, 2.517128, 7.922613],
  ['M3', '1 1 1; 1 2 2; 0 1 2', 25, 7, 0, 11, 4, 150, 63.82, 3.566937, 18.29329],
  ['M4', '1 1 1; 1 2 2; 1 2 3', 21, 7, 0, 17, 5, 126, 54.2136, 3.127259, 19.20225],
  ['M5', '3 2 1; 0 1 1; 1 0 1', 19, 13, 3, 6, 2, 114, 50.8972, 9.196481, 28.31976],
  ['M6', '2 1 1; 0 1 0; 1 0 1', 15, 9, 1, 5, 1, 90, 38.61, 3.234646, 6.886882],
])('%s has its reference values, and simulates', async (name, mapping, m, C, du, K, R, io, A, at2, cof) => {
  const design = name.startsWith('X') ? x : product;
  const { pes, cycles, longestLink, cost } = await rated(design, mapping);
  expect([pes, cycles, cost.du, cost.K, longestLink, cost.io]).toEqual([m, C, du, K, R, io]);
  expectNear(cost.area, A * 1e6);
  expectNear(cost.at2, at2 * 1e-5);
  expectNear(cost.cof, cof * 1e-5);
  await expectVerified(design, { mapping, sim: 'icarus' });
});

sample(1).each([2, 5])('at W = %i twelve mappings tie for the true optimum', async (W) => {
  const { rows } = await explore(product, { view: 'esonu', top: 13, cost: { W } });
  expect(rows[0].mapping).toBe('1,1,1/1,0,-1/0,1,0');
  expectNear(rows[0].cost.cof, 4.148082e-5);
  expect(rows.filter(({ cost }) => cost.cof === rows[0].cost.cof).length).toBe(12);
});

test('the constants change the objective as the model says', async () => {
  const M1 = '1,1,1/0,1,0/0,0,1';
  expectNear((await rated(product, M1, { W: 5 })).cost.cof, 8.39674e-5);
  expectNear((await rated(product, M1, { c4: 0 })).cost.cof, 4 * 1.146872e-5);
  expectNear((await rated(product, M1, { SP4: 0 })).cost.speedup, 27 / (7 * 9));
  expectNear((await rated(product, '2,1,1/0,1,0/1,0,1')).cost.speedup, 0.00860663);
});

test('four dependences leave only links that a whole T gives', async () => {
  const { rows, survivors } = await explore(x, { view: 'esonu', reach: 1, top: 20_000 });
  expect(rows.length).toBe(survivors);
  expectNear(rows[0].cost.cof, 2.297188e-5);
  const matrices = rows.map(({ links }) => links.map(({ delay, step }) => [delay, ...step]).join(';'));
  expect(matrices).not.toContain('1,0,1;1,1,0;1,0,-1;1,1,-1');
  expect(rows.map(({ mapping }) => mapping)).toContain('1,0,-1/1,1,1/1,0,0');
});

test('10 of the 13 directions keep a sum along i safe', async () => {
  const { rows } = await explore(product, { view: 'esonu', reach: 1, top: 3720 });
  const safety = new Map();
  for (const { space, checksum } of rows) {
    const normal = normalOf(space);
    const unit = normal.find((part) => part !== 0);
    const direction = normal.map((part) => part / unit || 0);
    if (direction.every((part) => [-1, 0, 1].includes(part))) safety.set(direction.join(), checksum.includes('i'));
  }
  expect(safety.size).toBe(13);
  expect([...safety].flatMap(([direction, isSafe]) => (isSafe ? [] : direction)).sort()).toEqual([
    '1,0,-1',
    '1,0,0',
    '1,0,1',
  ]);
});

test('two safe directions can be unsafe together', async () => {
  // Projected along (0, 1, 0) and (1, 1, 0).
  expect((await rated(product, '1,3,1/0,0,1')).checksum).toEqual([]);
  expect((await rated(product, '1,1,3/1,0,0')).checksum).toEqual(['i']);
});

test('no row beats one on the Pareto front, and every other row is beaten', SLOW, async () => {
  const { rows } = await explore(product, { top: 1000 });
  const measures = ({ pes, cycles, registers, longestLink, ports }) => [pes, cycles, registers, longestLink, ports];
  const beats = (left, right) =>
    measures(left).every((value, n) => value <= measures(right)[n]) && `${measures(left)}` !== `${measures(right)}`;
  expect(rows.map(({ pareto }) => pareto)).toEqual(rows.map((row) => !rows.some((other) => beats(other, row))));
  expect(rows.reduce((sum, { alike }) => sum + alike, 0)).toBe(60_624);
  expect(rows[0]).toMatchObject({
    pes: 9,
    cycles: 7,
    registers: 9 * (8 + 8 + 18),
    longestLink: 1,
    ports: 9 + 3 + 3,
    pareto: true,
  });
});

test('the command that it prints builds a row', async () => {
  const { stdout } = await systolith('explore fir -p taps=3 -p depth=5 --view esonu --cost W=0 --top 2'.split(' '));
  const [, flags] = /To build the first: systolith generate (.*)/.exec(stdout);
  expect(flags).toMatch(/^fir -p taps=3 -p depth=5 --mapping=/);
  expect((await systolith(['verify', ...flags.split(' '), '--sim', 'icarus'])).stdout).toMatch(/^PASS/);
});

test.each([
  ['matadd', {}, 'do not span its indices'],
  ['examples/largest.ts', {}, 'is a circuit'],
  ['matmul', { cost: { w: 1 } }, 'the cost model has no "w"'],
  ['matmul', { cost: { Fs: 'fast' } }, 'Fs must be a number above 0'],
  ['matmul', { parameters: { row: 1 } }, '"matmul" has no "row"'],
  ['matmul', { mapping: '1,1,1' }, 'is no mapping'],
  ['matmul', { mapping: '1,1,1/1,1,1/0,1,0' }, 'collide'],
])('%s with %j is refused', async (design, options, message) => {
  await expect(explore(design, options)).rejects.toThrow(message);
});
