import { at, count, gridPoints, memoized, quote, requireWhole, UsageError } from '../base/index.js';

export type Test = readonly [tester: number, tested: number];

/** Who tests whom, among units that are numbered from 0. */
export interface TestGraph {
  readonly units: number;
  readonly tests: readonly Test[];
}

/** For each test, whether it failed. */
export type Syndrome = readonly boolean[];

const MAX_UNITS = 2 ** 16;

/** Leaves out what a small size makes of a rule: a unit that tests itself, or another twice. */
function graphOf(units: number, tests: readonly Test[]): TestGraph {
  const distinct = new Map(tests.filter(([tester, tested]) => tester !== tested).map((test) => [test.join(), test]));
  return { units, tests: [...distinct.values()] };
}

/** Each unit tests the next `reach`, round a ring. */
export function ringTests(units: number, reach: number): TestGraph {
  const steps = count(Math.min(requireWhole(reach, 'the reach', 1), requireWhole(units, 'the units', 1, MAX_UNITS)));
  return graphOf(
    units,
    count(units).flatMap((unit) => steps.map((step): Test => [unit, (unit + step + 1) % units])),
  );
}

function onGrid(rows: number, columns: number, tested: (row: number, column: number) => number[][]): TestGraph {
  const size = [requireWhole(rows, 'the rows', 1), requireWhole(columns, 'the columns', 1)];
  const units = requireWhole(rows * columns, 'the units', 1, MAX_UNITS);
  const tests = gridPoints(size).flatMap((place, unit) =>
    tested(at(place, 0), at(place, 1))
      .filter((other) => other.every((index, axis) => index >= 0 && index < at(size, axis)))
      .map((other): Test => [unit, at(other, 0) * columns + at(other, 1)]),
  );
  return graphOf(units, tests);
}

/** Each unit tests its neighbours to the east and the south, round the edges. Units are numbered by rows. */
export function torusTests(rows: number, columns: number): TestGraph {
  return onGrid(rows, columns, (row, column) => [
    [row, (column + 1) % columns],
    [(row + 1) % rows, column],
  ]);
}

/** Neighbours test each other, and no link goes round an edge. */
export function meshTests(rows: number, columns: number): TestGraph {
  return onGrid(rows, columns, (row, column) => [
    [row - 1, column],
    [row, column - 1],
    [row, column + 1],
    [row + 1, column],
  ]);
}

/** The numbers of the tests that each unit undergoes, and of those that it makes. */
export const incidence = memoized(({ units, tests }: TestGraph): Readonly<Record<'into' | 'from', number[][]>> => {
  const [into, from] = [count(units).map((): number[] => []), count(units).map((): number[] => [])];
  tests.forEach(([tester, tested], test) => {
    at(from, tester).push(test);
    at(into, tested).push(test);
  });
  return { into, from };
});

export function testersOf(graph: TestGraph, unit: number): number[] {
  return at(incidence(graph).into, unit).map((test) => at(graph.tests, test)[0]);
}

/** The pairs that test each other, each once. */
export function mutualPairs(graph: TestGraph): Test[] {
  return graph.tests.filter(([tester, tested]) => tester < tested && testersOf(graph, tester).includes(tested));
}

/** Refuses a graph and a syndrome from a user that do not belong together. */
export function requireSyndrome(graph: TestGraph, syndrome: Syndrome): void {
  const units = requireWhole(graph.units, 'the units of a test graph', 1, MAX_UNITS);
  for (const unit of graph.tests.flat()) requireWhole(unit, 'a unit in a test', 0, units - 1);
  if (graphOf(units, graph.tests).tests.length < graph.tests.length)
    throw new UsageError('a test graph has each test once, and no unit tests itself.');
  if (syndrome.length !== graph.tests.length)
    throw new UsageError(`the graph has ${graph.tests.length} tests, and the syndrome ${syndrome.length} results.`);
  const odd = syndrome.findIndex((result) => typeof result !== 'boolean');
  if (odd >= 0) throw new UsageError(`a result is true for a failed test, or false, not ${quote(syndrome[odd])}.`);
}
