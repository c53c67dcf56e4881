import type { Syndrome, TestGraph } from './graph.js';

/** What a faulty tester may say, and how to find the faulty units all the same. */
export interface Model {
  /** Whether a faulty tester always fails a faulty unit. */
  readonly convictsItsLike: boolean;
  /** Why the decoder cannot name so many faulty units, in a graph where each unit has as many testers. */
  objection(graph: TestGraph, faults: number): string | undefined;
  /** The faulty units, if any set of at most `faults` fits the syndrome. Otherwise anything. */
  decode(graph: TestGraph, syndrome: Syndrome, faults: number): ReadonlySet<number>;
}

export function fits(
  { convictsItsLike }: Pick<Model, 'convictsItsLike'>,
  { tests }: TestGraph,
  syndrome: Syndrome,
  faulty: ReadonlySet<number>,
): boolean {
  return tests.every(([tester, tested], test) =>
    faulty.has(tester) && !(convictsItsLike && faulty.has(tested)) ? true : syndrome[test] === faulty.has(tested),
  );
}
