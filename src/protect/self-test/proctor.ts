import { alarmKey } from '../../array/alarms.js';
import type { PacketLayout } from '../../array/layout.js';
import type { Dictionary } from '../../base/collections.js';
import { Part } from '../../hdl/assemble.js';
import { anyOf, gated, HIGH } from '../../hdl/logic.js';
import type { Module } from '../../hdl/module.js';
import { Phases } from '../../hdl/phases.js';
import { bitsFor, bool, uint } from '../../hdl/type.js';
import { select } from '../../hdl/value.js';
import type { Bit, Value } from '../../hdl/value.js';
import { inputsOf } from '../../kernel/kernel.js';
import { FAULT_MAP } from '../fault-map.js';
import { innerKey } from '../inner-key.js';
import { jobCount, movesAtPort } from '../job-count.js';
import type { Decision, Examination } from './examination.js';
import { EXAM } from './keys.js';

export interface Schedule {
  readonly settling: number;
  readonly patterns: number;
  readonly atPowerUp: boolean;
}

const PHASES = ['waits', 'settles', 'runs', 'judges', 'reviews', 'thinks', 'applies'] as const;
/** After the last result, a scheme's own checks may still be on their way through the PEs. */
const WAIT_CYCLES = 8;
/** A cycle for each of the last four phases, and one to load a map. */
const ROUND_CYCLES = 5;

/** The cycles of a self-test with so many runs of the patterns. */
export function cyclesOf({ settling, patterns }: Schedule, runs: number): number {
  return WAIT_CYCLES + 2 + runs * (settling + patterns + ROUND_CYCLES);
}

/** While a test is due, lets in only the beats that complete the jobs which have begun. */
function gate(m: Part, layout: PacketLayout, isDue: Bit): { readonly isIdle: Bit; readonly ports: Dictionary<Value> } {
  const jobs = jobCount(m, layout);
  const ports: Record<string, Bit> = {};
  const moving = new Map(
    inputsOf(layout).map((stream) => {
      const [valid, ready] = [`${stream.port}_tvalid`, `${stream.port}_tready`];
      const isOpen = isDue.not().or(jobs.isOwed(stream)).named(`${stream.name}_open`);
      const [offered, taken] = [m.flag(valid).and(isOpen), m.flag(innerKey(ready)).and(isOpen)];
      Object.assign(ports, { [innerKey(valid)]: offered, [ready]: taken });
      return [stream, offered.and(taken)];
    }),
  );
  jobs.close((stream) => moving.get(stream) ?? movesAtPort(m, stream));
  return { isIdle: jobs.isIdle, ports };
}

/** Offers the core a map until it has taken that. The core's own ports for a map stay in use. */
function loading(
  m: Part,
  { map, done }: Decision,
  applies: Bit,
): { readonly hasMap: Bit; readonly ports: Dictionary<Value> } {
  if (!map) return { hasMap: HIGH, ports: {} };
  const wanted = m.register('wanted_map', map.type).set(map, { when: done });
  const hasMap = wanted.eq(m.read(FAULT_MAP.shown, map.type)).named('has_map');
  const loads = applies.and(hasMap.not());
  return {
    hasMap,
    ports: {
      [innerKey(FAULT_MAP.load)]: loads.or(m.flag(FAULT_MAP.load)),
      [innerKey(FAULT_MAP.offered)]: select(loads, wanted, m.read(FAULT_MAP.offered, map.type)),
    },
  };
}

/** Runs a self-test between two jobs. A round with a failure is run again, so that a passing upset condemns no PE. */
export function proctor(layout: PacketLayout, examination: Examination, schedule: Schedule): Module {
  const { settling, patterns, atPowerUp } = schedule;
  const m = new Part('proctor', {
    role: 'control',
    about: 'Runs the self-test between jobs, and acts on its results.',
  });
  const isDue = m.register('due', bool, { reset: Number(atPowerUp) });
  const door = gate(m, layout, isDue);
  const phases = new Phases(m, PHASES);
  const { waits, settles, runs, judges, reviews, thinks, applies } = phases.in;
  const isUnderWay = m.register('under_way', bool);
  const begins = isDue.and(isUnderWay.not()).and(door.isIdle).named('begins');

  const timer = m.register('timer', uint(bitsFor(Math.max(WAIT_CYCLES, settling, patterns))));
  const after = (phase: Bit, cycles: number): Bit => phase.and(timer.eq(cycles - 1));
  const [waited, settled, ran] = [after(waits, WAIT_CYCLES), after(settles, settling), after(runs, patterns)];
  const ticks = anyOf([waits, settles, runs]).and(anyOf([waited, settled, ran]).not());
  timer.set(gated(timer.add(1).wrap(timer.type), ticks));
  const isRerun = m.register('rerun', bool);
  const repeats = reviews
    .and(m.read(EXAM.results, uint(examination.results)).any())
    .and(isRerun.not())
    .named('repeats');
  const concludes = reviews.and(repeats.not()).named('concludes');
  isRerun.set(repeats, { when: reviews });

  const decision = examination.decide(m, { begins, concludes });
  const { done } = decision;
  const again = m.register('again', bool).set(decision.again, { when: done });
  const { hasMap, ports } = loading(m, decision, applies);
  const applied = applies.and(hasMap);
  const ends = applied.and(again.not()).named('ends');
  phases.follow({
    waits: [begins, waits.and(waited.not())],
    settles: [waited, repeats, applied.and(again), settles.and(settled.not())],
    runs: [settled, runs.and(ran.not())],
    judges: [ran],
    reviews: [judges],
    thinks: [concludes, thinks.and(done.not())],
    applies: [thinks.and(done), applies.and(hasMap.not())],
  });
  isUnderWay.set(begins, { when: begins.or(ends) });
  isDue.set(m.flag('self_test').or(isDue).and(ends.not()));
  const mayMend = decision.mends.node.kind !== 'constant';
  return m.finish({
    ...door.ports,
    ...ports,
    ...decision.ports,
    self_test_busy: isDue,
    [EXAM.tests]: settles.or(runs),
    [EXAM.settles]: settles,
    [EXAM.judges]: judges,
    // It stays up, so that clearing the error cannot hide a core that is known to be broken.
    [alarmKey('fault')]: m.register('lost', bool).set(decision.lost, { when: done }),
    ...(mayMend && { [alarmKey('corrected')]: done.and(decision.mends) }),
  });
}
