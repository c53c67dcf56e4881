import { groupBy } from '../base/collections.js';
import type { Builder } from '../hdl/builder.js';
import { anyOf, LOW } from '../hdl/logic.js';
import { ALARM, CAUSES } from '../hdl/reports.js';
import type { Cause } from '../hdl/reports.js';
import { bool } from '../hdl/type.js';
import type { Bit } from '../hdl/value.js';

export type Event = Cause | 'corrected';

/** An input with such a key fires a checker. */
export const TEST = 'test:';

/** The key of the output on which a module reports an event, high for each cycle in which it arises. */
export function alarmKey(event: Event, location?: string): string {
  return ALARM + event + (location === undefined ? '' : `:${location}`);
}

export function parseAlarm(key: string): { readonly event: Event; readonly location?: string } {
  const [event, location] = key.slice(ALARM.length).split(':');
  return { event: event as Event, location };
}

export function causeBit(cause: Cause): number {
  return 1 << CAUSES.indexOf(cause);
}

export function causeBits(findings: readonly { readonly cause: Cause }[]): number {
  return findings.reduce((bits, { cause }) => bits | causeBit(cause), 0);
}

export type Alarm = readonly [key: string, raised: Bit];

export function mergeAlarms(alarms: readonly Alarm[]): Record<string, Bit> {
  const groups = [...groupBy(alarms, ([key]) => key)];
  return Object.fromEntries(groups.map(([key, group]) => [key, anyOf(group.map(([, raised]) => raised))]));
}

/** How checkers report. Only a monitored core tells them apart, and can fire them. */
export interface Monitor {
  readonly on: boolean;
  key(event: Event, location: string): string;
  /** The bit that fires a checker. Asked for once. */
  test(m: Builder, checker: string): Bit;
}

export function monitorOf(on: boolean): Monitor {
  return {
    on,
    key: (event, location) => alarmKey(event, on ? location : undefined),
    test: (m, checker) => (on ? m.input(TEST + checker, bool) : LOW),
  };
}
