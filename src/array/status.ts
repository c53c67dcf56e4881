import { get, mapValues } from '../base/collections.js';
import type { Dictionary } from '../base/collections.js';
import { Builder } from '../hdl/builder.js';
import { anyOf, gated, LOW, tree } from '../hdl/logic.js';
import type { Module, PortTypes } from '../hdl/module.js';
import { ALARM, CAUSES, STICKY } from '../hdl/reports.js';
import { bitsFor, bool, uint } from '../hdl/type.js';
import { concat, constant, select } from '../hdl/value.js';
import type { Bit, Value } from '../hdl/value.js';
import { parseAlarm } from './alarms.js';
import type { Event } from './alarms.js';

const COUNTER = uint(16);

/** The places that `fault_location` can name: place n is its value n + 1. */
export function locationsOf(keys: readonly string[]): string[] {
  return [...new Set(keys.flatMap((key) => (key.startsWith(ALARM) ? (parseAlarm(key).location ?? []) : [])))];
}

/** Counts the times that an alarm rises, up to the most that it can hold. Some alarms blink, so a gap of 1 is none. */
function counter(m: Builder, name: string, alarm: Bit, kept: Bit): Value {
  const before = m.register(`${name}_before`, uint(2));
  const rises = alarm.and(
    before
      .set(concat([alarm, before.bit(0)]))
      .any()
      .not(),
  );
  const total = m.register(`${name}_count`, COUNTER);
  const counted = total.add(1).wrap(COUNTER);
  return total.set(select(kept, counted, rises), { when: kept.not().or(rises.and(total.all().not())) });
}

function lastLocation(m: Builder, alarms: Dictionary<Value>, kept: Bit): Value {
  const keys = Object.keys(alarms);
  const locations = locationsOf(keys);
  const type = uint(bitsFor(locations.length + 1));
  const candidates = keys.flatMap((key) => {
    const { location } = parseAlarm(key);
    if (location === undefined) return [];
    return { raised: get(alarms, key).as(bool), number: constant(locations.indexOf(location) + 1, type) };
  });
  const { raised, number } = tree(candidates, (left, right) => ({
    raised: left.raised.or(right.raised),
    number: select(left.raised, left.number, right.number),
  }));
  return m.register('location', type).set(gated(number, raised), { when: raised.or(kept.not()) });
}

/** Keeps what a core has to report until it is cleared. What arises in the very cycle of a clear is not lost. */
export function statusModule(reports: PortTypes, monitored: boolean): Module {
  const m = new Builder('status', { role: 'status', about: 'Keeps alarms until they are cleared.' });
  const inputs = Object.entries(m.inputs(reports));
  const kept = m.input('error_clear', bool).not();
  const latch = (name: string, raised: Value): Value => {
    const register = m.register(name, raised.type);
    return register.set(raised.or(gated(register, kept)));
  };

  const alarms = inputs.filter(([key]) => key.startsWith(ALARM));
  const raised = (event: Event): Bit | undefined => {
    const bits = alarms.filter(([key]) => parseAlarm(key).event === event).map(([, bit]) => bit.as(bool));
    return bits.length > 0 ? anyOf(bits) : undefined;
  };
  const causes = concat(
    CAUSES.map((cause) => {
      const alarm = raised(cause);
      return alarm ? latch(cause, alarm) : LOW;
    }),
  ).named('causes');
  const corrected = raised('corrected');
  const flags = inputs.flatMap(([key, bits]) =>
    key.startsWith(STICKY) ? [[key.slice(STICKY.length), bits] as const] : [],
  );
  return m.finish({
    error: causes.any(),
    error_cause: causes,
    ...(corrected && { corrected: latch('corrected', corrected) }),
    ...mapValues(Object.fromEntries(flags), (bits, name) => latch(name, bits)),
    ...(monitored && {
      detected_count: counter(m, 'detected', raised('fault') ?? LOW, kept),
      corrected_count: counter(m, 'corrected', corrected ?? LOW, kept),
      fault_location: lastLocation(m, Object.fromEntries(alarms), kept),
    }),
  });
}
