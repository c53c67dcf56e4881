import { at, count } from '../base/index.js';
import { incidence, mutualPairs, testersOf, type TestGraph } from './graph.js';
import { fits, type Model } from './model.js';

/** Whether some tester of `second` does not test `first`, and is itself tested from outside the testers of `first`. */
function tellsApart(graph: TestGraph, first: number, second: number): boolean {
  const shared = testersOf(graph, first);
  return testersOf(graph, second).some(
    (tester) => !shared.includes(tester) && testersOf(graph, tester).some((other) => !shared.includes(other)),
  );
}

/**
 * Barsi, Grandoni and Maestrini's model, in which a unit that passes any test is good. Meyer's exact decoder for it
 * can name a good unit, so this one tries the few sets that are possible.
 */
export const BGM: Model = {
  convictsItsLike: true,
  objection: (graph, faults) => {
    const pair = mutualPairs(graph).find(
      ([first, second]) =>
        [first, second].every((unit) => testersOf(graph, unit).length === faults) &&
        !tellsApart(graph, first, second) &&
        !tellsApart(graph, second, first),
    );
    return pair && `units ${pair.join(' and ')} test each other, and no other test tells which of them is faulty`;
  },
  decode: (graph, syndrome, faults) => {
    const suspects = count(graph.units).filter((unit) =>
      at(incidence(graph).into, unit).every((test) => syndrome[test]),
    );
    // Among more suspects than faults one is good, and its testers are the faulty ones.
    const candidates = suspects.length <= faults ? [] : suspects.map((unit) => new Set(testersOf(graph, unit)));
    return candidates.find((set) => set.size === faults && fits(BGM, graph, syndrome, set)) ?? new Set(suspects);
  },
};
