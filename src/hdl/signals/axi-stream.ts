import { mapValues } from '../../base/index.js';
import type { Builder } from '../builder.js';
import { uint } from '../type.js';
import type { Bit } from '../value.js';
import type { Ports } from './connect.js';
import { flag, inner, qualified, signal, type Signal } from './signal.js';

/** An AXI4-Stream. Only some streams use `user` and `keep`. */
export interface AxiStream {
  readonly data: Signal;
  readonly valid: Signal<1>;
  readonly ready: Signal<1>;
  readonly last: Signal<1>;
  readonly user: Signal<1>;
  readonly keep: Signal;
}

export function axiStream(name: string, bytes: number): AxiStream {
  return {
    data: signal(`${name}_tdata`, uint(8 * bytes)),
    valid: flag(`${name}_tvalid`),
    ready: flag(`${name}_tready`),
    last: flag(`${name}_tlast`),
    user: flag(`${name}_tuser`),
    keep: signal(`${name}_tkeep`, uint(bytes)),
  };
}

export function signalsOf({ data, valid, ready, last, user, keep }: AxiStream): Signal[] {
  return [data, valid, ready, last, user, keep];
}

export function innerStream(outer: AxiStream): AxiStream {
  return mapValues({ ...outer }, (wire: Signal) => inner(wire)) as unknown as AxiStream;
}

/** High when a beat moves. */
export function moves(m: Builder, { valid, ready }: AxiStream): Bit {
  return m.read(valid).and(m.read(ready));
}

/** The ports of a module that takes a stream. */
export function asSink({ data, valid, ready, last, user, keep }: AxiStream): Ports {
  return { inputs: [data, valid, last, user, keep], outputs: [ready] };
}

/** The ports of a module that sends one. */
export function asSource({ data, valid, ready, last }: AxiStream): Ports {
  return { inputs: [ready], outputs: [qualified(data, valid), valid, qualified(last, valid)] };
}
