import { mapValues } from '../../base/index.js';
import type { PortTypes } from '../module.js';
import { bool, type Type } from '../type.js';
import type { Value } from '../value.js';

/** A connection between parts. One part drives it, and any number read it. */
export interface Signal<W extends number = number> {
  /** What joins a driver to its readers. Nothing is ever parsed out of it. */
  readonly key: string;
  readonly type: Type<W>;
  /** Set on a signal that carries more data about itself, such as an alarm or a strobe. */
  readonly kind?: string;
  /** The output that says when this one means something. Copies of a module are compared only then. */
  readonly qualifier?: Signal<1>;
}

export interface Driven {
  readonly port: Signal;
  readonly value: Value;
}

export type Bundle<T extends PortTypes> = { readonly [K in keyof T]: Signal<T[K]['width']> };

export function signal<W extends number>(key: string, type: Type<W>): Signal<W> {
  return { key, type };
}

export function flag(key: string): Signal<1> {
  return signal(key, bool);
}

/** Signals that belong together. The colon keeps their keys apart from any name of a user's. */
export function bundle<T extends PortTypes>(name: string, types: T): Bundle<T> {
  return mapValues(types, (type, field) => signal(`${name}:${field}`, type)) as Bundle<T>;
}

export function qualified<W extends number>(output: Signal<W>, qualifier: Signal<1>): Signal<W> {
  return { ...output, qualifier };
}

/** The far side of a part that stands between a module's port and the outer port of the same name. */
export function inner<W extends number>({ key, type }: Signal<W>): Signal<W> {
  return signal(`inner:${key}`, type);
}
