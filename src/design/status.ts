import { keyed, type Dictionary } from '../base/index.js';
import {
  anyOf,
  bitsFor,
  Builder,
  concat,
  constant,
  gated,
  incremented,
  LOW,
  select,
  tree,
  uint,
} from '../hdl/index.js';
import type { Bit, Module, Value } from '../hdl/index.js';
import { CAUSES, flag, isAlarm, isSticky, signal, status } from '../hdl/signals/index.js';
import type { Alarm, AlarmEvent, Signal, StatusPort } from '../hdl/signals/index.js';

export const [ERROR, ERROR_CLEAR] = [flag('error'), flag('error_clear')];
export const ERROR_CAUSE = signal('error_cause', uint(CAUSES.length));
export const CORRECTED: StatusPort = { key: 'corrected', use: 'flag' };

/** The ports that `monitor=true` adds. */
export const MONITOR_PORTS = {
  test: { key: 'checker_test', use: 'command' },
  detected: { key: 'detected_count', use: 'diagnosis' },
  corrected: { key: 'corrected_count', use: 'diagnosis' },
  location: { key: 'fault_location', use: 'diagnosis' },
} as const satisfies Dictionary<StatusPort>;

const COUNTER = uint(16);

/** The places that `fault_location` can name: place n is its value n + 1. */
export function locationsOf(ports: readonly Signal[]): string[] {
  return [...new Set(ports.filter(isAlarm).flatMap(({ location }) => location ?? []))];
}

/** A saturating count of an alarm's rising edges. A gap of one cycle is ignored, since some alarms toggle. */
function counter(m: Builder, name: string, alarm: Bit, kept: Bit): Value {
  const state = m.group(`How often a fault was ${name}, and that alarm in the last two cycles.`);
  const before = state.register(`${name}_before`, uint(2));
  before.set(concat([alarm, before.bit(0)]));
  const rises = alarm.and(before.any().not());
  const total = state.register(`${name}_count`, COUNTER);

  return total.set(select(kept, incremented(total), rises), { when: kept.not().or(rises.and(total.all().not())) });
}

function lastLocation(m: Builder, alarms: readonly Alarm[], kept: Bit): Value {
  const locations = locationsOf(alarms);
  const type = uint(bitsFor(locations.length + 1));
  const candidates = alarms.flatMap((port) =>
    port.location === undefined
      ? []
      : { raised: m.read(port), number: constant(locations.indexOf(port.location) + 1, type) },
  );
  const { raised, number } = tree(candidates, (left, right) => ({
    raised: left.raised.or(right.raised),
    number: select(left.raised, left.number, right.number),
  }));
  return m
    .group('The checker that raised the latest alarm.')
    .register('location', type)
    .set(gated(number, raised), { when: raised.or(kept.not()) });
}

/** Latches a core's alarms until they are cleared. One raised in the cycle of a clear is kept. */
export function statusModule(reports: readonly Signal[], monitored: boolean): Module {
  const m = new Builder('status', { role: 'status', about: 'Keeps alarms until they are cleared.' });
  for (const report of reports) m.read(report);
  const [kept, alarms] = [m.read(ERROR_CLEAR).not(), reports.filter(isAlarm)];
  const state = m.group('What has been raised since the last clear.');
  const latch = (name: string, raised: Value): Value => {
    const register = state.register(name, raised.type);
    return register.set(raised.or(gated(register, kept)));
  };
  const raised = (event: AlarmEvent): Bit | undefined => {
    const bits = alarms.filter((port) => port.event === event).map((port) => m.read(port));
    return bits.length > 0 ? anyOf(bits) : undefined;
  };
  const show = (port: StatusPort, value: Value): void => m.drive(status(port, value.type), value);

  const events = keyed([...CAUSES, 'corrected'], raised);
  const causes = concat(CAUSES.map((cause) => (events[cause] ? latch(cause, events[cause]) : LOW))).named('causes');
  const { corrected, fault = LOW } = events;
  m.drive(ERROR, causes.any());
  m.drive(ERROR_CAUSE, causes);
  if (corrected) show(CORRECTED, latch('corrected', corrected));
  for (const port of reports.filter(isSticky)) m.drive(port.kept, latch(port.kept.key, m.read(port)));
  if (monitored) {
    show(MONITOR_PORTS.detected, counter(m, 'detected', fault, kept));
    show(MONITOR_PORTS.corrected, counter(m, 'corrected', corrected ?? LOW, kept));
    show(MONITOR_PORTS.location, lastLocation(m, alarms, kept));
  }
  return m.finish();
}
