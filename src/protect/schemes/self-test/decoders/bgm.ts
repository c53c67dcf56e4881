import { at, count } from '../../../../base/index.js';
import { BGM, incidence, type TestGraph } from '../../../../diagnosis/index.js';
import { allOf, anyOf, concat, onesIn, Phases, select, uint } from '../../../../hdl/index.js';
import { evidenceFor, explains, testsAt, type Decoder } from './decoder.js';

/** Tries the PEs that failed every test, and then the testers of each PE in turn, until a set explains the syndrome. */
export function bgmDecoder(graph: TestGraph, faults: number): Decoder {
  const { units } = graph;
  const { into, from } = incidence(graph);
  const evidence = evidenceFor('bgm_decoder', graph);
  const { m, starts } = evidence;
  const [cursor, faulty] = [m.register('cursor', uint(units)), m.register('faulty', uint(units))];
  const phases = new Phases(m, ['tries']);
  const { tries } = phases.in;

  const suspects = concat(into.map((tests) => allOf(testsAt(evidence, tests).map(({ failed }) => failed))));
  const testers = concat(
    count(units).map((unit) => anyOf(testsAt(evidence, at(from, unit)).map(({ tested }) => cursor.bit(tested)))),
  );
  cursor.set(select(starts, 1, cursor.shl(1).wrap(cursor.type)), { when: starts.or(tries) });
  faulty.set(select(starts, suspects, testers), { when: starts.or(tries) });
  const fits = onesIn(faulty)
    .le(faults)
    .and(explains(evidence, BGM, faulty))
    .named('fits');
  const goesOn = fits.not().and(cursor.any());
  phases.follow({ tries: [starts, tries.and(goesOn)] });
  return { module: m.finish({ done: tries.and(goesOn.not()), faulty, fits }), cycles: units + 1 };
}
