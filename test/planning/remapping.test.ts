import { expect, test } from 'vitest';
import { Random } from '../../src/base/random.js';
import { largestFit, remapAround } from '../../src/planning/remapping.js';
import { grid } from '../support/helpers.js';

function randomMap(random, [rows, columns], faults) {
  const cells = new Set<number>();
  while (cells.size < faults) cells.add(random.between(0, rows * columns - 1));
  return { size: [rows, columns], faulty: [...cells].map((cell) => [Math.floor(cell / columns), cell % columns]) };
}

/** Tries every choice among the four cells of each PE. */
function hasNearMatching({ faulty }, side, pe = 0, taken = faulty.map(String)) {
  if (pe === side * side) return true;
  const cells = grid(2, 2, (down, across) => `${Math.floor(pe / side) + down},${(pe % side) + across}`).flat();
  return cells.some((cell) => !taken.includes(cell) && hasNearMatching({ faulty }, side, pe + 1, [...taken, cell]));
}

test('with no fault each PE stays where it is, on any host', () => {
  const identity = { size: [3, 4], places: grid(3, 4, (...place) => place), radius: 0, longestLink: 1 };
  for (const size of [
    [3, 4],
    [4, 5],
    [20, 9],
  ])
    expect(remapAround({ size, faulty: [] }, [3, 4])).toEqual(identity);
});

test('a sound block is used as it is, and a dead column is stepped over', () => {
  expect(remapAround({ size: [9, 9], faulty: [[0, 3]] }, [8, 8]).longestLink).toBe(1);
  const faulty = [0, 1, 2, 3].map((row) => [row, 2]);
  expect(remapAround({ size: [4, 5], faulty }, [4, 4]).places).toEqual(grid(4, 4, (i, j) => [i, j < 2 ? j : j + 1]));
});

test('the radius stays within 1 exactly when brute force finds such a matching', () => {
  const random = new Random(1);
  const outcomes = Array.from({ length: 400 }, () => {
    const map = randomMap(random, [4, 4], random.between(3, 7));
    const near = remapAround(map, [3, 3]).radius <= 1;
    expect(near).toBe(hasNearMatching(map, 3));
    return near;
  });
  expect(new Set(outcomes).size).toBe(2);
});

test.each([
  [10, 0.99, 0.012],
  [13, 0.94, 0.025],
  [17, 0.42, 0.045],
])('with %i faults in 9x9 the four nearest cells do in %f of trials', (faults, rate, tolerance) => {
  const random = new Random(faults);
  const radii = Array.from({ length: 1000 }, () => remapAround(randomMap(random, [9, 9], faults), [8, 8]).radius);
  expect(Math.abs(radii.filter((radius) => radius <= 1).length / 1000 - rate)).toBeLessThan(tolerance);
});

test('any host with enough working cells gives each PE its own, and says its longest link', () => {
  const random = new Random(2);
  for (let trial = 0; trial < 300; trial++) {
    const size = [random.between(1, 6), random.between(1, 6)];
    const host = size.map((side) => side + random.between(0, 5));
    const spare = host[0] * host[1] - size[0] * size[1];
    const map = randomMap(random, host, trial % 2 ? spare : random.between(0, spare));
    const { places, longestLink } = remapAround(map, size);
    const cells = places.flat();
    expect(new Set([...cells, ...map.faulty].map(String)).size).toBe(size[0] * size[1] + map.faulty.length);
    expect(cells.every(([row, column]) => row >= 0 && row < host[0] && column >= 0 && column < host[1])).toBe(true);
    const length = ([a, b], [c, d] = [a, b]) => Math.abs(a - c) + Math.abs(b - d);
    const links = grid(...size, (i, j) => [places[i + 1]?.[j], places[i][j + 1]].map((to) => length(places[i][j], to)));
    expect(longestLink).toBe(Math.max(...links.flat(2)));
    expect(remapAround({ ...map, faulty: map.faulty.toReversed() }, size).places).toEqual(places);
  }
});

test('too few cells give nothing, and the largest array that fits is named', () => {
  const map = (faults) => randomMap(new Random(3), [9, 9], faults);
  expect(remapAround(map(18), [8, 8])).toBeUndefined();
  expect(remapAround(map(0), [10, 2])).toBeUndefined();
  expect([17, 18, 32, 81].map((faults) => largestFit(map(faults), [8, 8]))).toEqual([
    [8, 8],
    [7, 8],
    [7, 7],
    undefined,
  ]);
});
