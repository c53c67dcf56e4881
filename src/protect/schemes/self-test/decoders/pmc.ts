import { at, count } from '../../../../base/index.js';
import { incidence, PMC, type TestGraph } from '../../../../diagnosis/index.js';
import { anyOf, bitsFor, bool, concat, gated, onesIn, Phases, select, uint } from '../../../../hdl/index.js';
import type { Value } from '../../../../hdl/index.js';
import { evidenceFor, explains, testsAt, type Decoder } from './decoder.js';

const PHASES = ['begins', 'trusts', 'blames', 'scores', 'ranks', 'adds', 'counts', 'decides'] as const;

/**
 * Meyer's decoder, with a bit for each PE in each set. It takes each PE in turn as good, and floods the tests to find
 * what follows. The first sweep finds those that contradict themselves, and each later one those that blame the most.
 */
export function pmcDecoder(graph: TestGraph, faults: number): Decoder {
  const { units } = graph;
  const evidence = evidenceFor('pmc_decoder', graph);
  const { m, starts } = evidence;
  const set = (name: string): ReturnType<typeof m.register> => m.register(name, uint(units));
  const [cursor, good, blamed, top, faulty] = [set('cursor'), set('good'), set('blamed'), set('top'), set('faulty')];
  const [score, best] = [m.register('score', uint(bitsFor(units + 1))), m.register('best', uint(bitsFor(units + 1)))];
  const [isFirstSweep, hasGrown] = [m.register('first_sweep', bool), m.register('has_grown', bool)];
  const phases = new Phases(m, PHASES);
  const { begins, trusts, blames, scores, ranks, adds, counts, decides } = phases.in;

  /** The units that a test with this result joins to a set: those that its members test, or that test them. */
  const joined = (members: Value, fails: boolean, way: 'into' | 'from'): Value =>
    concat(
      count(units).map((unit) =>
        anyOf(
          testsAt(evidence, at(incidence(graph)[way], unit)).map(({ tester, tested, failed }) =>
            members.bit(way === 'into' ? tester : tested).and(fails ? failed : failed.not()),
          ),
        ),
      ),
    );
  const moreGood = good.or(joined(good, false, 'into')).named('more_good');
  const opposed = joined(good, true, 'into').or(joined(good, true, 'from'));
  const moreBlamed = blamed.or(joined(blamed, false, 'from')).named('more_blamed');
  const [trustsAll, blamesAll] = [moreGood.eq(good), moreBlamed.eq(blamed)];
  good.set(select(begins, cursor, moreGood), { when: begins.or(trusts) });
  blamed.set(select(trusts, opposed, moreBlamed), { when: trusts.or(blames) });
  score.set(onesIn(select(counts, faulty, blamed.and(faulty.not()))), { when: scores.or(counts) });

  const competes = isFirstSweep.not().and(cursor.and(faulty).any().not()).and(score.any());
  const leads = competes.and(score.gt(best)).named('leads');
  const joins = select(isFirstSweep, good.and(blamed).any(), competes.and(score.ge(best))).named('joins');
  const [isLast, sweeps] = [cursor.bit(units - 1), starts.or(decides)];
  cursor.set(select(sweeps, 1, cursor.shl(1).wrap(cursor.type)), { when: sweeps.or(ranks) });
  top.set(gated(gated(top, leads.not()).or(cursor), sweeps.not()), { when: sweeps.or(ranks.and(joins)) });
  best.set(gated(score, sweeps.not()), { when: sweeps.or(ranks.and(leads)) });
  faulty.set(gated(faulty.or(top), starts.not()), { when: starts.or(adds) });
  hasGrown.set(isFirstSweep.or(top.any()), { when: adds });
  isFirstSweep.set(starts, { when: sweeps });

  const goesOn = hasGrown.and(score.le(faults));
  phases.follow({
    begins: [starts, ranks.and(isLast.not()), decides.and(goesOn)],
    trusts: [begins, trusts.and(trustsAll.not())],
    blames: [trusts.and(trustsAll), blames.and(blamesAll.not())],
    scores: [blames.and(blamesAll)],
    ranks: [scores],
    adds: [ranks.and(isLast)],
    counts: [adds],
    decides: [counts],
  });
  const fits = score.le(faults).and(explains(evidence, PMC, faulty));
  return {
    module: m.finish({ done: decides.and(goesOn.not()), faulty, fits }),
    cycles: (faults + 2) * (units * (2 * units + 3) + 3),
  };
}
