import type { Random } from '../../base/random.js';
import { typeRange, wrapTo } from '../../hdl/type.js';
import type { Type } from '../../hdl/type.js';

/** A random stored integer. One in four is a corner, since that is where arithmetic breaks. */
export function randomValue(random: Random, type: Type): bigint {
  const { min, max } = typeRange(type);
  return wrapTo(type, random.chance(0.25) ? random.pick([min, max, 0n, 1n, -1n]) : random.bits(type.width));
}

/** The value of greatest magnitude: the most negative, if there are negative ones. */
export function extremeValue(type: Type): bigint {
  return typeRange(type)[type.signed ? 'min' : 'max'];
}

export function hex(width: number, value: bigint): string {
  return BigInt.asUintN(width, value).toString(16);
}

/** The Verilog function that reads bits as a number of this type. */
export function asNumber({ signed }: Type): string {
  return signed ? '$signed' : '$unsigned';
}
