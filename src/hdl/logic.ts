import { at, count } from '../base/collections.js';
import { constantNode } from './construct.js';
import { bitsFor, bool } from './type.js';
import { constant, select, Value } from './value.js';
import type { Bit } from './value.js';

export const LOW: Bit = constant(0, bool);
export const HIGH: Bit = constant(1, bool);

export function allOf(bits: readonly Bit[]): Bit {
  return bits.reduce((all, bit) => all.and(bit), HIGH);
}

export function anyOf(bits: readonly Bit[]): Bit {
  return bits.reduce((any, bit) => any.or(bit), LOW);
}

/** Zero unless `enable` is set. */
export function gated(value: Value, enable: Bit): Value {
  return select(enable, value, new Value(constantNode(value.type, 0n)));
}

/** Combines neighbours, which halves the list. An odd one out passes on. */
export function pairUp<T>(items: readonly T[], combine: (left: T, right: T) => T): T[] {
  return count(Math.ceil(items.length / 2)).map((pair) => {
    const right = items[2 * pair + 1];
    return right === undefined ? at(items, 2 * pair) : combine(at(items, 2 * pair), right);
  });
}

/** Combines items in a balanced tree, so that the logic is shallow. */
export function tree<T>(items: readonly T[], combine: (left: T, right: T) => T): T {
  return items.length <= 1 ? at(items, 0) : tree(pairUp(items, combine), combine);
}

/** The bitwise OR of one or more values: a multiplexer, when all but one are gated to zero. */
export function orTree(values: readonly Value[]): Value {
  return tree(values, (left, right) => left.or(right));
}

/** How many bits are set. */
export function onesIn(vector: Value): Value {
  const bits: Value[] = count(vector.type.width).map((bit) => vector.bit(bit));
  return tree(bits, (left, right) => left.add(right));
}

/** Each bit combined with all those below it. */
export function runningOf(bits: Value, operator: 'or' | 'xor'): Value {
  const { type } = bits;
  return count(bitsFor(type.width)).reduce((sums, level) => sums[operator](sums.shl(2 ** level).wrap(type)), bits);
}
