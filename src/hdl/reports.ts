import { groupBy } from '../base/collections.js';
import { packRails, twoRailCell, unpackRails } from './rails.js';
import type { Value } from './value.js';

/** The bits of `error_cause`, lowest first. */
export const CAUSES = ['fault', 'malformed', 'overflow', 'singular'] as const;

export type Cause = (typeof CAUSES)[number];

/** Outputs with such a key are events, of which any part may raise its own. */
export const ALARM = 'alarm:';
/** These are vectors of events, whose bits a core keeps on a port named by the rest of the key. */
export const STICKY = 'sticky:';
/** The output on which checkers' verdicts go up without ever being one wire. */
export const RAILS = 'rails:fault';

export type Report = readonly [key: string, value: Value];

export function isReport(key: string): boolean {
  return key.startsWith(ALARM) || key.startsWith(STICKY) || key === RAILS;
}

/** One value for each key, which tells all that those of that key told. */
export function mergeReports(reports: readonly Report[]): Record<string, Value> {
  const join = (key: string, left: Value, right: Value): Value =>
    key === RAILS ? packRails(twoRailCell(unpackRails(left), unpackRails(right))) : left.or(right);
  return Object.fromEntries(
    [...groupBy(reports, ([key]) => key)].map(([key, group]) => [
      key,
      group.map(([, value]) => value).reduce((left, right) => join(key, left, right)),
    ]),
  );
}
