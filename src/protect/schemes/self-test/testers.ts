import { at, cached, count, get, groupBy, known } from '../../../base/index.js';
import { incidence, type TestGraph } from '../../../diagnosis/index.js';
import { concat, constant, select, type Instance, type Module, type Value } from '../../../hdl/index.js';
import { Part } from '../../../hdl/signals/index.js';
import type { Point } from '../../../kernel/index.js';
import { faultMap } from '../../passes/fault-map.js';
import type { Candidate } from './diagnosis.js';
import { BIST, responseWire, testResults } from './signals.js';
import { SIGNATURE, tester } from './signature.js';

export function linkStrobes(m: Part, instance: Instance): Instance {
  return instance.linkAll((port) =>
    Object.values(BIST).some(({ key }) => key === port.key) ? m.read(port) : undefined,
  );
}

/** A tester in each PE. A spare inherits the tests of the PE that it replaces: those on it, and those by it. */
export function neighbourTesters(
  graph: TestGraph,
  positions: readonly Point[],
  candidates: readonly Candidate[],
  standIns: readonly Point[] = [],
): Module {
  const m = new Part('testers', 'The PEs test each other.');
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
      linkStrobes(m, instance).link({ seed, response: m.read(responseWire(site)) });
      return [site.join(), { instance, peers, units: unitsOf(site) }];
    }),
  );
  const isReplaced = (unit: number): Value<1> => m.read(faultMap(positions.length)).bit(unit);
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
  m.drive(testResults(results.length), concat(results));
  return m.finish();
}
