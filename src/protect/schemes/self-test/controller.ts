import { FAULT_MAP } from '../../../design/index.js';
import { anyOf, bitsFor, bool, gated, HIGH, incremented, Phases, select, uint } from '../../../hdl/index.js';
import type { Bit, Module } from '../../../hdl/index.js';
import { alarm, inner, moves, Part, status } from '../../../hdl/signals/index.js';
import { inputsOf } from '../../../kernel/index.js';
import { axisOf, type PacketLayout } from '../../../shell/index.js';
import { faultMap, MAP_LOAD } from '../../passes/fault-map.js';
import { jobCount } from '../../passes/job-count.js';
import type { Decision, Diagnosis } from './diagnosis.js';
import { BIST, SELF_TEST_PORTS, testResults } from './signals.js';

export interface TestTiming {
  readonly settling: number;
  readonly patterns: number;
  readonly atPowerUp: boolean;
}

const PHASES = ['waits', 'settles', 'runs', 'compares', 'reviews', 'decides', 'applies'] as const;
/** After the last result, a scheme's own checks may still be on their way through the PEs. */
const WAIT_CYCLES = 8;
/** A cycle for each of the last four phases, and one to load a map. */
const ROUND_CYCLES = 5;

/** The cycles of a self-test with so many runs of the patterns. */
export function cyclesOf({ settling, patterns }: TestTiming, runs: number): number {
  return WAIT_CYCLES + 2 + runs * (settling + patterns + ROUND_CYCLES);
}

/** While a test is due, admits only beats that complete jobs in progress, and reports when idle. */
function gate(m: Part, layout: PacketLayout, isDue: Bit): Bit {
  const jobs = jobCount(m, layout);
  const moving = new Map(
    inputsOf(layout).map((port) => {
      const { valid, ready } = axisOf(port);
      const isOpen = isDue.not().or(jobs.isOwed(port)).named(`${port.name}_open`);
      const [offered, taken] = [m.read(valid).and(isOpen), m.read(inner(ready)).and(isOpen)];
      m.drive(inner(valid), offered);
      m.drive(ready, taken);
      return [port, offered.and(taken)];
    }),
  );
  jobs.close((port) => moving.get(port) ?? moves(m, axisOf(port)));
  return jobs.isIdle;
}

/** Offers the core a map, and says when it has taken that. The core's own ports for a map stay in use. */
function loading(m: Part, { map, done }: Decision, applies: Bit): Bit {
  if (!map) return HIGH;
  const wanted = m
    .group('The fault map that the test has found.')
    .register('wanted_map', map.type)
    .set(map, { when: done });
  const hasMap = wanted.eq(m.read(faultMap(map.type.width))).named('has_map');
  const [loads, offered] = [applies.and(hasMap.not()), status(FAULT_MAP.offered, map.type)];
  m.drive(inner(MAP_LOAD), loads.or(m.read(MAP_LOAD)));
  m.drive(inner(offered), select(loads, wanted, m.read(offered)));
  return hasMap;
}

/** Runs a self-test between two jobs. A round with a failure is run again, so that a passing upset condemns no PE. */
export function bistController(layout: PacketLayout, diagnosis: Diagnosis, timing: TestTiming): Module {
  const { settling, patterns, atPowerUp } = timing;
  const m = new Part('bist_controller', 'Runs the self-test between jobs, and acts on its results.', 'control');
  const state = m.group('Whether a test is due or under way, the timer of its phase, and what the last round decided.');
  const isDue = state.register('due', bool, { reset: Number(atPowerUp) });
  const isIdle = gate(m, layout, isDue);
  const phases = new Phases(m.group('The phase of the test, one-hot.'), PHASES);
  const { waits, settles, runs, compares, reviews, decides, applies } = phases.in;
  const isUnderWay = state.register('under_way', bool);
  const begins = isDue.and(isUnderWay.not()).and(isIdle).named('begins');

  const timer = state.register('timer', uint(bitsFor(Math.max(WAIT_CYCLES, settling, patterns))));
  const after = (phase: Bit, cycles: number): Bit => phase.and(timer.eq(cycles - 1));
  const [waited, settled, ran] = [after(waits, WAIT_CYCLES), after(settles, settling), after(runs, patterns)];
  const ticks = anyOf([waits, settles, runs]).and(anyOf([waited, settled, ran]).not());
  timer.set(gated(incremented(timer), ticks));
  const isRerun = state.register('rerun', bool);
  const repeats = reviews
    .and(m.read(testResults(diagnosis.results)).any())
    .and(isRerun.not())
    .named('repeats');
  const concludes = reviews.and(repeats.not()).named('concludes');
  isRerun.set(repeats, { when: reviews });

  const decision = diagnosis.decide(m, { begins, concludes });
  const { done } = decision;
  const again = state.register('again', bool).set(decision.again, { when: done });
  const hasMap = loading(m, decision, applies);
  const applied = applies.and(hasMap);
  const ends = applied.and(again.not()).named('ends');
  phases.follow({
    waits: [begins, waits.and(waited.not())],
    settles: [waited, repeats, applied.and(again), settles.and(settled.not())],
    runs: [settled, runs.and(ran.not())],
    compares: [ran],
    reviews: [compares],
    decides: [concludes, decides.and(done.not())],
    applies: [decides.and(done), applies.and(hasMap.not())],
  });
  isUnderWay.set(begins, { when: begins.or(ends) });
  isDue.set(m.read(status(SELF_TEST_PORTS.request, bool)).or(isDue).and(ends.not()));
  m.drive(status(SELF_TEST_PORTS.busy, bool), isDue);
  m.drive(BIST.tests, settles.or(runs));
  m.drive(BIST.settles, settles);
  m.drive(BIST.compares, compares);
  // It stays up, so that clearing the error cannot hide a core that is known to be broken.
  m.raise('fault', state.register('lost', bool).set(decision.lost, { when: done }));
  if (decision.mends.node.kind !== 'constant') m.drive(alarm('corrected'), done.and(decision.mends));
  return m.finish();
}
