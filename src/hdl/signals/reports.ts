import type { Value } from '../value.js';
import { packRails, PAIR, twoRailCell, unpackRails } from './rails.js';
import { flag, signal, type Signal } from './signal.js';
import type { StatusSignal } from './status-port.js';

/** The bits of `error_cause`, lowest first. */
export const CAUSES = ['fault', 'malformed', 'overflow', 'singular'] as const;
export type Cause = (typeof CAUSES)[number];
export type AlarmEvent = Cause | 'corrected';

export function causeBit(cause: Cause): number {
  return 1 << CAUSES.indexOf(cause);
}

export function causeBits(findings: readonly { readonly cause: Cause }[]): number {
  return findings.reduce((bits, { cause }) => bits | causeBit(cause), 0);
}

/** High for each cycle in which an event arises. Only a monitored core gives its alarms a location. */
export interface Alarm extends Signal<1> {
  readonly kind: 'alarm';
  readonly event: AlarmEvent;
  readonly location?: string;
}

/** A vector of events, whose bits the status keeps on a port of their own until they are cleared. */
interface Sticky extends Signal {
  readonly kind: 'sticky';
  readonly kept: StatusSignal;
}

export function alarm(event: AlarmEvent, location?: string): Alarm {
  return { ...flag(['alarm', event, location ?? []].flat().join(':')), kind: 'alarm', event, location };
}

export function sticky(kept: StatusSignal): Sticky {
  return { ...signal(`sticky:${kept.key}`, kept.type), kind: 'sticky', kept };
}

/** Checkers' verdicts, which go up on two rails without ever being one wire. */
export const RAILS: Signal<2> = { ...signal('rails:fault', PAIR), kind: 'rails' };

export function isAlarm<S extends Signal>(port: S): port is S & Alarm {
  return port.kind === 'alarm';
}

export function isSticky<S extends Signal>(port: S): port is S & Sticky {
  return port.kind === 'sticky';
}

/** A report may have many drivers, and goes up through every module to the core's status. */
export function isReport(port: Signal): boolean {
  return isAlarm(port) || isSticky(port) || port.kind === RAILS.kind;
}

/** One value that tells all that two drivers of a report told. */
export function mergeReports({ kind }: Signal, left: Value, right: Value): Value {
  return kind === RAILS.kind ? packRails(twoRailCell(unpackRails(left), unpackRails(right))) : left.or(right);
}
