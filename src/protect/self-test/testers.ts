import { at, cached, count, get, groupBy, known } from '../../base/collections.js';
import { incidence } from '../../diagnosis/graph.js';
import type { TestGraph } from '../../diagnosis/graph.js';
import { Part } from '../../hdl/assemble.js';
import type { Module } from '../../hdl/module.js';
import type { Instance } from '../../hdl/parts.js';
import { uint } from '../../hdl/type.js';
import { concat, constant, select } from '../../hdl/value.js';
import type { Value } from '../../hdl/value.js';
import type { Point } from '../../kernel/domain.js';
import { FAULT_MAP } from '../fault-map.js';
import type { Candidate } from './examination.js';
import { EXAM, responseKey } from './keys.js';
import { SIGNATURE, tester } from './signature.js';

export function linkStrobes(m: Part, instance: Instance): Instance {
  return instance.link(Object.fromEntries([EXAM.tests, EXAM.settles, EXAM.judges].map((key) => [key, m.flag(key)])));
}

/** A tester in each PE. A spare inherits the tests of the PE that it replaces: those on it, and those by it. */
export function neighbourTesters(
  graph: TestGraph,
  positions: readonly Point[],
  candidates: readonly Candidate[],
  standIns: readonly Point[] = [],
): Module {
  const m = new Part('testers', { about: 'The PEs test each other.' });
  const { from } = incidence(graph);
  const served = groupBy([...positions, ...standIns].entries(), ([, site]) => site.join());
  const unitsOf = (site: Point): number[] => known(served, site.join()).map(([index]) => index % positions.length);
  const kinds = new Map<number, Module>();
  const stations = new Map(
    candidates.map(({ site, seed }) => {
      const peers = Math.max(...unitsOf(site).map((unit) => at(from, unit).length));
      const instance = m.place(
        cached(kinds, peers, () => tester(peers)),
        site,
      );
      linkStrobes(m, instance).link({ seed, response: m.read(responseKey(site), SIGNATURE) });
      return [site.join(), { instance, peers, units: unitsOf(site) }];
    }),
  );
  const isReplaced = (unit: number): Value<1> => m.read(FAULT_MAP.shown, uint(positions.length)).bit(unit);
  const shown = (key: string): Value[] =>
    positions.map((site, unit) => {
      const of = (holder: Point): Value => get(known(stations, holder.join()).instance.outputs, key);
      const spare = standIns[unit];
      return spare ? select(isReplaced(unit), of(spare), of(site)) : of(site);
    });
  const [signatures, verdicts] = [shown('signature'), shown('fails')];

  for (const { instance, peers, units } of stations.values()) {
    for (const peer of count(peers)) {
      const offers = units.map((unit) => {
        const test = at(from, unit)[peer];
        return test === undefined ? constant(0, SIGNATURE) : at(signatures, at(graph.tests, test)[1]);
      });
      const chosen = offers.reduceRight((later, offer, member) => select(isReplaced(at(units, member)), offer, later));
      instance.link({ [`peer_${peer}`]: chosen });
    }
  }
  const results = graph.tests.map(([unit], test) => at(verdicts, unit).bit(at(from, unit).indexOf(test)));
  return m.finish({ [EXAM.results]: concat(results) });
}
