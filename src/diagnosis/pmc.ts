import { at, count } from '../base/index.js';
import { incidence, mutualPairs, type Syndrome, type TestGraph } from './graph.js';
import type { Model } from './model.js';

/** All that passed tests lead to from some units, or back from them. */
function flood(graph: TestGraph, syndrome: Syndrome, from: Iterable<number>, way: 'from' | 'into'): Set<number> {
  const reached = new Set(from);
  for (const unit of reached) {
    for (const test of at(incidence(graph)[way], unit))
      if (!syndrome[test]) reached.add(at(graph.tests, test)[way === 'from' ? 1 : 0]);
  }
  return reached;
}

/** If a unit is good, those that must be good too, and those that must be faulty. */
function implied(graph: TestGraph, syndrome: Syndrome, unit: number): Readonly<Record<'good' | 'faulty', Set<number>>> {
  const good = flood(graph, syndrome, [unit], 'from');
  const opposed = graph.tests.flatMap(([tester, tested], test) =>
    syndrome[test] ? [...(good.has(tester) ? [tested] : []), ...(good.has(tested) ? [tester] : [])] : [],
  );
  return { good, faulty: flood(graph, syndrome, opposed, 'into') };
}

/** Preparata, Metze and Chien's model, in which a faulty tester may say anything, with Meyer's decoder. */
export const PMC: Model = {
  convictsItsLike: false,
  objection: (graph) => {
    const [pair] = mutualPairs(graph);
    return pair && `units ${pair.join(' and ')} test each other, which the PMC decoder does not allow`;
  },
  decode: (graph, syndrome, faults) => {
    const implications = count(graph.units).map((unit) => implied(graph, syndrome, unit));
    const found = new Set(
      implications.flatMap(({ good, faulty }, unit) => ([...faulty].some((other) => good.has(other)) ? unit : [])),
    );
    while (found.size <= faults) {
      const scores = implications.map(({ faulty }, unit) =>
        found.has(unit) ? 0 : [...faulty].filter((other) => !found.has(other)).length,
      );
      const best = scores.reduce((most, score) => Math.max(most, score));
      if (best === 0) break;
      scores.forEach((score, unit) => score === best && found.add(unit));
    }
    return found;
  },
};
