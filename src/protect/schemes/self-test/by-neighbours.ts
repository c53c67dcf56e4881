import { at, count, get, groupBy, known } from '../../../base/index.js';
import type { Spares } from '../../../design/index.js';
import { incidence, type Policy, type TestGraph } from '../../../diagnosis/index.js';
import { anyOf, bool, concat, gated, LOW, onesIn, select, type Bit, type Value } from '../../../hdl/index.js';
import { status, type Part } from '../../../hdl/signals/index.js';
import type { Point } from '../../../kernel/index.js';
import { faultMap, overbooked } from '../../passes/fault-map.js';
import { bgmDecoder } from './decoders/bgm.js';
import type { Decoder } from './decoders/decoder.js';
import { pmcDecoder } from './decoders/pmc.js';
import type { Candidate, Decision, Diagnosis, RoundStrobes } from './diagnosis.js';
import { chooseGraph, type Wish } from './graphs.js';
import { faultyPes, SELF_TEST_PORTS, testResults } from './signals.js';
import { neighbourTesters } from './testers.js';

const DECODERS = { pmc: pmcDecoder, bgm: bgmDecoder };

interface Circumstances {
  readonly spares?: Spares;
  /** Whether the core gives right results with a broken PE that nobody has named. */
  readonly survives: boolean;
  readonly policy: Policy;
}

interface Verdict extends Pick<Decision, 'done'> {
  readonly named: Value;
  readonly isUnknown: Bit;
}

/** Names the faulty PEs after a self-test's first round. Later rounds would see the spares in their place. */
function verdictOf(
  m: Part,
  positions: readonly Point[],
  { module }: Decoder,
  syndrome: Value,
  { begins, concludes }: RoundStrobes,
): Verdict {
  const state = m.group(
    'The diagnosis: whether this is the first round, the PEs that it named, and whether it is complete.',
  );
  const isFirst = state.register('first_round', bool).set(begins, { when: begins.or(concludes) });
  const starts = concludes.and(isFirst).and(syndrome.any()).named('decodes');
  const { outputs } = m.instance(module.name, module).link({ syndrome, starts });
  const [faulty, fits, decoded] = [
    get(outputs, 'faulty'),
    get(outputs, 'fits').as(bool),
    get(outputs, 'done').as(bool),
  ];
  const when = begins.or(decoded);
  const named = state.register('faulty_pes', faulty.type).set(gated(faulty, decoded.and(fits)), { when });
  const isUnknown = state.register('undiagnosable', bool).set(decoded.and(fits.not()), { when });
  const done = state.register('diagnosed', bool).set(decoded.or(concludes.and(starts.not())));
  m.drive(faultyPes(positions), named);
  m.drive(status(SELF_TEST_PORTS.undiagnosable, bool), isUnknown);
  return { done, named, isUnknown };
}

/** Takes the units of the named PEs out of use, where the core can do that. */
function retiring(m: Part, positions: readonly Point[], { spares, survives }: Circumstances, found: Verdict): Decision {
  const { named, isUnknown } = found;
  const decided = { ...found, again: LOW };
  if (!spares)
    return { ...decided, lost: survives ? LOW : named.any().or(isUnknown), mends: survives ? named.any() : LOW };
  const bits = new Map(positions.map((site, bit) => [site.join(), bit]));
  const hit = concat(spares.units.map((sites) => anyOf(sites.map((site) => named.bit(known(bits, site.join()))))));
  const before = m.read(faultMap(hit.type.width));
  return { ...decided, map: before.or(hit), lost: survives ? LOW : isUnknown, mends: hit.and(before.not()).any() };
}

/** Smith's replace-and-retest. It goes by the failed tests, and so works with more faults than can be named. */
function replacing(
  m: Part,
  graph: TestGraph,
  syndrome: Value,
  standIns: readonly Point[],
  policy: Policy,
): Omit<Decision, 'done'> {
  const { into } = incidence(graph);
  const before = m.read(faultMap(graph.units));
  const failures = into.map((tests) => onesIn(concat(tests.map((test) => syndrome.bit(test)))));
  const levels = count(policy === 'fast' ? 1 : Math.max(...into.map(({ length }) => length)));
  const chosen = levels
    .map((level) =>
      concat(failures.map((failed) => failed.gt(level)))
        .and(before.not())
        .named(`failed_${level + 1}`),
    )
    .reduce((fewer, more) => select(more.any(), more, fewer));
  const wanted = before.or(chosen).named('wanted');
  const groups = [...groupBy(count(graph.units), (unit) => at(standIns, unit).join()).values()];
  const again = chosen
    .any()
    .and(anyOf(groups.map((bits) => overbooked(wanted, bits))).not())
    .named('retests');
  return { again, map: select(again, wanted, before), lost: syndrome.any().and(again.not()), mends: again };
}

/** Every PE is tested at once, by its neighbours. */
export function byNeighbours(candidates: readonly Candidate[], wish: Wish, around: Circumstances): Diagnosis | string {
  const { standIns, units = [] } = around.spares ?? {};
  const positions = standIns ? units.flat() : candidates.map(({ site }) => site);
  const chosen = chooseGraph(positions, wish);
  if (typeof chosen === 'string') return chosen;
  const { graph, faults } = chosen;
  const decoder = DECODERS[wish.decoder](graph, faults);
  return {
    positions,
    graph,
    faults,
    testers: () => neighbourTesters(graph, positions, candidates, standIns),
    results: graph.tests.length,
    soundRounds: 1,
    mostRounds: 1 + candidates.length - positions.length,
    deciding: decoder.cycles,
    decide: (m, strobes) => {
      const syndrome = m.read(testResults(graph.tests.length));
      const found = verdictOf(m, positions, decoder, syndrome, strobes);
      return standIns
        ? { ...found, ...replacing(m, graph, syndrome, standIns, around.policy) }
        : retiring(m, positions, around, found);
    },
  };
}
