import { bool, uint } from '../type.js';
import { concat, fit, Value } from '../value.js';

/** A pair of wires, or several pairs side by side. A pair is valid while its two rails differ. */
export interface Rails<W extends number = 1> {
  readonly zero: Value<W>;
  readonly one: Value<W>;
}

/** A user's pair, each rail of which must be one bit. */
export function requireRails({ zero, one }: Rails): Rails {
  return { zero: new Value(fit(zero, bool, 'rail zero')), one: new Value(fit(one, bool, 'rail one')) };
}

/** Carter and Schneider's cell, on each bit: the result is valid exactly when both inputs are. */
export function twoRailCell<W extends number>(left: Rails<W>, right: Rails<W>): Rails<W> {
  const type = left.zero.type;
  return {
    zero: left.zero.and(right.zero).or(left.one.and(right.one)).as(type),
    one: left.zero.and(right.one).or(left.one.and(right.zero)).as(type),
  };
}

/** One pair on a port of two bits. */
export const PAIR = uint(2);

export function packRails({ zero, one }: Rails): Value<2> {
  return concat([zero, one]).as(PAIR);
}

export function unpackRails(pair: Value): Rails {
  return { zero: pair.bit(0), one: pair.bit(1) };
}
