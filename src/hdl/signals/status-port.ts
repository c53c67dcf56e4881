import type { Type } from '../type.js';
import type { Signal } from './signal.js';

/** What a status port is for, in the order in which a core has them. */
export const USES = {
  /** Low in a fault-free core, and kept until `error_clear`. */
  flag: 'out',
  /** May take any value at any time, and changes no result. */
  tuning: 'in',
  /** For information. The testbench does not check it. */
  state: 'out',
  command: 'in',
  /** Says what is faulty, and is 0 in a fault-free core. */
  diagnosis: 'out',
} as const;

/** A port of the core beside those of its design, declared by the scheme that adds it. */
export interface StatusPort {
  readonly key: string;
  readonly use: keyof typeof USES;
  /** Set on a tuning input that stops the work for long, so that a testbench seldom raises it. */
  readonly isRare?: boolean;
  /** Set on an output that is high during a self-test, whose fall is worth an interrupt. */
  readonly isBusy?: boolean;
}

export interface StatusSignal<W extends number = number> extends Signal<W>, StatusPort {
  readonly kind: 'status';
  /** If it names faulty parts, the sites of the PEs that each bit stands for. */
  readonly legend?: readonly (readonly (readonly number[])[])[];
}

/** A status port at the width that it has in one core. Like a report, it passes through every `connect`. */
export function status<W extends number>(
  port: StatusPort,
  type: Type<W>,
  legend?: StatusSignal['legend'],
): StatusSignal<W> {
  return { ...port, kind: 'status', type, legend };
}

export function isStatus<S extends Signal>(port: S): port is S & StatusSignal {
  return port.kind === 'status';
}
