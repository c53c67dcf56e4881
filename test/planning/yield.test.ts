import { expect, test } from 'vitest';
import { yieldPlanning } from '../../src/flows/plan/yield.js';
import { atLeast, chanceOf } from '../../src/planning/chance.js';
import { bestHost, moduleYield } from '../../src/planning/yield.js';

const rowOf = (options, scheme, spares?) =>
  yieldPlanning(options).tables[0].schemes.find(
    (row) => row.scheme === scheme && (spares ?? row.spares) === row.spares,
  );

/** Sums the probability of each way in which the parts can be, where `works` accepts it. */
function enumerate(chances, works) {
  let total = 0;
  for (let state = 0; state < 2 ** chances.length; state++) {
    const up = chances.map((_, part) => Boolean((state >> part) & 1));
    if (works(up)) total += chances.reduce((all, chance, part) => all * (up[part] ? chance : 1 - chance), 1);
  }
  return total;
}
const healthy = (up) => up.filter(Boolean).length;

test('an 8x8 mesh of cells at 0.99 yields 0.98443 with a spare in each module, and 0.52560 without', () => {
  const options = { size: [8, 8], survival: 0.99 };
  expect(rowOf(options, 'module-spares').works).toBeCloseTo(0.98443, 5);
  expect(rowOf(options, 'none').works).toBeCloseTo(0.5256, 5);
});

test("a module's formula agrees with enumeration at n = k = 2", () => {
  const [p, link, open, closed] = [0.8, 0.95, 0.03, 0.07];
  const parts = [p, p, p, link, ...Array(4).fill(1 - open), ...Array(4).fill(1 - closed)];
  const expected = enumerate(parts, (up) => healthy(up.slice(0, 3)) >= 2 && up.slice(3).every(Boolean));
  const wiring = { link: chanceOf(link), switch: chanceOf((1 - open) * (1 - closed)) };
  expect(moduleYield({ cells: 2, ports: 2, links: 1 }, chanceOf(p), wiring).works).toBeCloseTo(expected, 12);
});

test('the wiring of a mesh counts 16 switches and 4 links in a module, and 4M(M-1) links between modules', () => {
  const module = 0.99 ** 4 * 1.04 * (0.999 * 0.998) ** 16 * 0.9995 ** 4;
  const options = { size: [6, 6], linkSurvival: 0.9995, stuckOpen: 0.001, stuckClosed: 0.002 };
  expect(rowOf(options, 'module-spares').works).toBeCloseTo(module ** 9 * 0.9995 ** 24, 12);
});

test('an odd mesh has smaller modules along its edges', () => {
  const modules = [
    [0, 5],
    [5, 8],
    [8, 11],
    [11, 13],
  ];
  const expected = enumerate(Array(13).fill(0.9), (up) =>
    modules.every(([from, to]) => healthy(up.slice(from, to)) >= to - from - 1),
  );
  const row = rowOf({ size: [3, 3], survival: 0.9 }, 'module-spares');
  expect([row.cells, row.works]).toEqual([13, expect.closeTo(expected, 12)]);
});

test('spare columns and bypassed cells agree with enumeration', () => {
  const options = { size: [2, 3], survival: 0.85, checks: 1 };
  const columns = (up) => [0, 2, 4, 6, 8, 10].filter((cell) => up[cell] && up[cell + 1]).length;
  const withColumns = (needed) => enumerate(Array(12).fill(0.85), (up) => columns(up) >= needed);
  expect(rowOf(options, 'repair', 2).works).toBeCloseTo(withColumns(4), 12);
  expect(rowOf(options, 'repair', 2).degraded.works).toBeCloseTo(withColumns(3), 12);
  const line = enumerate(Array(9).fill(0.85), (up) => healthy(up) >= 6);
  expect(rowOf(options, 'bypass', 3).works).toBeCloseTo(line, 12);
});

test.each([
  [0.9, 9],
  [0.7, 10],
  [0.5, 12],
])('at %f the best host for 8x8 has side %i', (survival, side) => {
  expect(bestHost([8, 8], chanceOf(survival)).size).toEqual([side, side]);
  const { hosts } = yieldPlanning({ survival }).tables[0];
  expect(hosts.filter(({ best }) => best).map(({ size }) => size)).toEqual([[side, side]]);
});

test('large arrays and rare failures keep their digits', () => {
  expect(atLeast(5_000_001, 10_000_001, chanceOf(0.5)).works).toBeCloseTo(0.5, 10);
  // Two of 65 cells fail, each with probability 1e-18.
  const { fails } = rowOf({ fit: 1e-9, hours: [1] }, 'bypass', 1);
  expect(fails / (((65 * 64) / 2) * 1e-36)).toBeCloseTo(1, 9);
  expect(rowOf({ size: [100, 100] }, 'none').works / 0.99 ** 10_000).toBeCloseTo(1, 9);
});

test('a failure rate gives a table for each time', () => {
  const { tables } = yieldPlanning({ size: [4, 4], fit: 500, hours: [0, 1e5] });
  expect(tables.map(({ schemes }) => schemes[0].works)).toEqual([1, expect.closeTo(Math.exp(-0.8), 12)]);
});

test.each([0, 1])('cells that work with probability %i give only that', (survival) => {
  const [{ schemes, hosts }] = yieldPlanning({ size: [3, 2], survival }).tables;
  for (const { works, fails } of [...schemes, ...hosts]) expect([works, fails]).toEqual([survival, 1 - survival]);
  expect(hosts[0].utilisation).toBe(survival);
});
