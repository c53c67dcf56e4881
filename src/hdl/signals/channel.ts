import { get, mapValues, type Dictionary } from '../../base/index.js';
import type { Builder } from '../builder.js';
import type { PortTypes } from '../module.js';
import type { Values } from '../parts.js';
import { constant, Value, type Bit, type Operand } from '../value.js';
import type { Ports } from './connect.js';
import { flag, qualified, signal, type Bundle, type Signal } from './signal.js';

/** A stream of typed fields with a valid-ready handshake, such as one of AXI's five. */
export interface Channel<F extends PortTypes = PortTypes> {
  /** What the keys of its signals start with. */
  readonly prefix: string;
  readonly valid: Signal<1>;
  readonly ready: Signal<1>;
  readonly fields: Bundle<F>;
}

export type Payload<F extends PortTypes> = { readonly [K in keyof F]: Operand };

export function channel<F extends PortTypes>(prefix: string, types: F): Channel<F> {
  const valid = flag(`${prefix}valid`);
  const fields = mapValues(types, (type, field) => qualified(signal(prefix + field, type), valid)) as Bundle<F>;
  return { prefix, valid, ready: flag(`${prefix}ready`), fields };
}

export function fieldsOf({ fields }: Channel): Signal[] {
  return Object.values(fields);
}

export function readAll<F extends PortTypes>(m: Builder, wires: Bundle<F>): Values<F> {
  return mapValues(wires as Dictionary<Signal>, (wire) => m.read(wire)) as Values<F>;
}

export function driveAll<F extends PortTypes>(m: Builder, wires: Bundle<F>, payload: Payload<F>): void {
  for (const [field, wire] of Object.entries(wires as Dictionary<Signal>)) {
    const given = get(payload as Dictionary<Operand>, field);
    m.drive(wire, given instanceof Value ? given : constant(given, wire.type));
  }
}

/** Drives the sender's side. */
export function offer<F extends PortTypes>(m: Builder, to: Channel<F>, valid: Bit, payload: Payload<F>): void {
  m.drive(to.valid, valid);
  driveAll(m, to.fields, payload);
}

/** The ports of a module that sends on some channels, and receives on others. */
export function channelPorts(sent: readonly Channel[], received: readonly Channel[]): Ports {
  const forward = (channels: readonly Channel[]): Signal[] => channels.flatMap((one) => [...fieldsOf(one), one.valid]);
  const backward = (channels: readonly Channel[]): Signal[] => channels.map(({ ready }) => ready);
  return { inputs: [...forward(received), ...backward(sent)], outputs: [...forward(sent), ...backward(received)] };
}
