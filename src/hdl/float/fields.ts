// The parts from which the float units are built.
import { cached, count, get, memoized } from '../../base/index.js';
import { formatName, type FloatFormat } from '../../float/index.js';
import { gated, HIGH, LOW } from '../logic.js';
import { nameOf, type Expression } from '../nodes/expression.js';
import { bitsFor, narrowestType, uint } from '../type.js';
import { concat, constant, select, type Bit, type Value } from '../value.js';
import type { State } from './step.js';

export interface Fields {
  readonly sign: Bit;
  /** With its bias. A subnormal value has the least normal one's. */
  readonly exponent: Value;
  /** With its leading bit. */
  readonly mantissa: Value;
  /** All but the sign. */
  readonly magnitude: Value;
  readonly zero: Bit;
  readonly infinite: Bit;
  readonly nan: Bit;
}

function unpacked(word: Value, format: FloatFormat): Fields {
  const [top, name] = [format.exponent + format.fraction, nameOf(word.node, 'term').replace(/_i$/, '')];
  const [field, stored] = [word.bits(top - 1, format.fraction), word.bits(format.fraction - 1, 0)];
  const [isNormal, isTop] = [field.any().named(`${name}_is_normal`), field.all().named(`${name}_is_top`)];
  const hasFraction = stored.any().named(`${name}_has_fraction`);
  const fraction = format.subnormals ? stored : gated(stored, isNormal);
  return {
    sign: word.bit(top),
    exponent: (format.subnormals ? concat([field.bit(0).or(isNormal.not()), field.shr(1)]) : field).named(
      `${name}_exponent`,
    ),
    mantissa: concat([fraction, isNormal]).named(`${name}_mantissa`),
    magnitude: concat([fraction, field]).named(`${name}_magnitude`),
    zero: (format.subnormals ? isNormal.or(hasFraction) : isNormal).not().named(`${name}_is_zero`),
    infinite: format.infinities ? isTop.and(hasFraction.not()).named(`${name}_is_infinite`) : LOW,
    nan: isTop.and(format.infinities ? hasFraction : stored.all()).named(`${name}_is_nan`),
  };
}

const fieldsByNode = memoized<Expression, Map<string, Fields>>(() => new Map());

/** A word is unpacked once, however many steps and units read it. */
export function fieldsOf(word: Value, format: FloatFormat): Fields {
  return cached(fieldsByNode(word.node), formatName(format), () => unpacked(word, format));
}

/** The operands `x` and `y` of a unit's first step. */
export function operandsIn(state: State, [first, second]: readonly [FloatFormat, FloatFormat]): [Fields, Fields] {
  return [fieldsOf(get(state, 'x'), first), fieldsOf(get(state, 'y'), second)];
}

/** The two's complement while `negates` is high, with one adder. */
export function negatedIf(value: Value, negates: Bit): Value {
  return select(negates, value.not(), value).add(negates).wrap(value.type);
}

export function isNegative(value: Value): Bit {
  return value.type.signed ? topBit(value) : LOW;
}

/** In no more bits than its range needs. */
export function narrowed(value: Value): Value {
  return value.wrap(narrowestType(value.node.range, 0));
}

export function topBit(value: Value): Bit {
  return value.bit(value.type.width - 1);
}

/** With zeros below, to so many bits. */
export function padded(value: Value, width: number): Value {
  return value.shl(width - value.type.width);
}

/** A distance from 0 up, in the bits that a shift of so wide a value needs. A greater one shifts all of it out too. */
export function distanceFor(distance: Value, width: number): Value {
  return distance.saturate(uint(bitsFor(width + 1)));
}

/** The bits that a right shift drops, each in its place. */
export function droppedBy(value: Value, distance: Value): Value {
  const { type } = value;
  const kept = constant((1n << BigInt(type.width)) - 1n, type)
    .shl(distance)
    .named('kept_places');
  return value.and(kept.wrap(type).not());
}

/** Shifted right, with a sticky bit below: set if any bit that was dropped was. */
export function shiftedDown(value: Value, distance: Value): Value {
  return concat([droppedBy(value, distance).any(), value.shr(distance)]);
}

/**
 * Shifted left until the top bit is set, by at most `most` places and at most `limit`. The distance is found a bit at a
 * time from the top, so the shifter counts the zeros too.
 */
export function shiftedUp(value: Value, most: number, limit?: Value): { readonly value: Value; readonly shift: Value } {
  const [{ type }, bits] = [value, new Array<Bit>()];
  let [shifted, isBelowLimit] = [value, limit ? LOW : HIGH];
  for (const level of count(bitsFor(most + 1)).reverse()) {
    const [places, allowed] = [2 ** level, limit?.bit(level) ?? HIGH];
    const hasRoom = shifted
      .shr(type.width - places)
      .any()
      .not()
      .named(`room_${places}`);
    const shifts = hasRoom.and(isBelowLimit.or(allowed)).named(`shifts_${places}`);
    isBelowLimit = isBelowLimit.or(allowed.and(hasRoom.not())).named(`below_limit_${places}`);
    shifted = select(shifts, shifted.shl(places).wrap(type), shifted).named(`after_${places}`);
    bits.unshift(shifts);
  }
  return { value: shifted, shift: bits.length > 0 ? concat(bits) : LOW };
}
