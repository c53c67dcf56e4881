import type { Reserve } from '../../array/blueprint.js';
import { at, count, get, groupBy, known } from '../../base/collections.js';
import { incidence } from '../../diagnosis/graph.js';
import type { TestGraph } from '../../diagnosis/graph.js';
import type { Policy } from '../../diagnosis/replacement.js';
import type { Part } from '../../hdl/assemble.js';
import { anyOf, gated, LOW, onesIn } from '../../hdl/logic.js';
import { bool, uint } from '../../hdl/type.js';
import { concat, select } from '../../hdl/value.js';
import type { Bit, Value } from '../../hdl/value.js';
import type { Point } from '../../kernel/domain.js';
import { FAULT_MAP } from '../fault-map.js';
import { overbooked } from '../module-spares.js';
import { bgmDecoder } from './decoders/bgm.js';
import type { Decoder } from './decoders/decoder.js';
import { pmcDecoder } from './decoders/pmc.js';
import type { Candidate, Cues, Decision, Examination } from './examination.js';
import { chooseGraph } from './graphs.js';
import type { Wish } from './graphs.js';
import { EXAM } from './keys.js';
import { neighbourTesters } from './testers.js';

const DECODERS = { pmc: pmcDecoder, bgm: bgmDecoder };

interface Circumstances {
  readonly reserve?: Reserve;
  /** Whether the core gives right results with a broken PE that nobody has named. */
  readonly survives: boolean;
  readonly policy: Policy;
}

interface Diagnosis extends Pick<Decision, 'done' | 'ports'> {
  readonly named: Value;
  readonly isUnknown: Bit;
}

/** Names the faulty PEs after a self-test's first round. Later rounds would see the spares in their place. */
function diagnosis(m: Part, { module }: Decoder, syndrome: Value, { begins, concludes }: Cues): Diagnosis {
  const isFirst = m.register('first_round', bool).set(begins, { when: begins.or(concludes) });
  const starts = concludes.and(isFirst).and(syndrome.any()).named('decodes');
  const { outputs } = m.instance(module.name, module).link({ syndrome, starts });
  const [faulty, fits, decoded] = [
    get(outputs, 'faulty'),
    get(outputs, 'fits').as(bool),
    get(outputs, 'done').as(bool),
  ];
  const when = begins.or(decoded);
  const named = m.register('faulty_pes', faulty.type).set(gated(faulty, decoded.and(fits)), { when });
  const isUnknown = m.register('undiagnosable', bool).set(decoded.and(fits.not()), { when });
  const done = m.register('diagnosed', bool).set(decoded.or(concludes.and(starts.not())));
  return { done, named, isUnknown, ports: { faulty_pes: named, undiagnosable: isUnknown } };
}

/** Takes the units of the named PEs out of use, where the core can do that. */
function retiring(
  m: Part,
  positions: readonly Point[],
  { reserve, survives }: Circumstances,
  found: Diagnosis,
): Decision {
  const { named, isUnknown } = found;
  const decided = { ...found, again: LOW };
  if (!reserve)
    return { ...decided, lost: survives ? LOW : named.any().or(isUnknown), mends: survives ? named.any() : LOW };
  const bits = new Map(positions.map((site, bit) => [site.join(), bit]));
  const hit = concat(reserve.units.map((sites) => anyOf(sites.map((site) => named.bit(known(bits, site.join()))))));
  const before = m.read(FAULT_MAP.shown, hit.type);
  return { ...decided, map: before.or(hit), lost: survives ? LOW : isUnknown, mends: hit.and(before.not()).any() };
}

/** Smith's replace-and-retest. It goes by the failed tests, and so works with more faults than can be named. */
function replacing(
  m: Part,
  graph: TestGraph,
  syndrome: Value,
  standIns: readonly Point[],
  policy: Policy,
): Omit<Decision, 'done' | 'ports'> {
  const { into } = incidence(graph);
  const before = m.read(FAULT_MAP.shown, uint(graph.units));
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
export function byNeighbours(
  candidates: readonly Candidate[],
  wish: Wish,
  around: Circumstances,
): Examination | string {
  const { standIns, units = [] } = around.reserve ?? {};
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
    thinking: decoder.cycles,
    decide: (m, cues) => {
      const syndrome = m.read(EXAM.results, uint(graph.tests.length));
      const found = diagnosis(m, decoder, syndrome, cues);
      return standIns
        ? { ...found, ...replacing(m, graph, syndrome, standIns, around.policy) }
        : retiring(m, positions, around, found);
    },
  };
}
