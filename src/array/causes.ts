import { ALARM } from '../hdl/assemble.js';

/** The bits of `error_cause`, lowest first. */
export const CAUSES = ['fault', 'malformed', 'overflow', 'singular'] as const;

export type Cause = (typeof CAUSES)[number];

/** The key of the output on which a module reports a cause, high for each cycle in which it arises. */
export function alarmKey(cause: Cause): string {
  return ALARM + cause;
}

export function causeBit(cause: Cause): number {
  return 1 << CAUSES.indexOf(cause);
}
