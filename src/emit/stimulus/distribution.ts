import { count, type Random } from '../../base/index.js';
import { largestOf, signBitOf } from '../../float/index.js';
import { anyFloat } from './floats.js';
import { bitLength, typeRange, wrapTo, type Range, type Type } from '../../hdl/index.js';

/** How an input's stored integers are drawn: from a range within its type, and with a share of them left 0. */
export interface Distribution {
  readonly range?: Range;
  readonly zeros?: number;
}

/** Any value of the type. */
export const ANY: Distribution = {};

/** A random stored integer. One in four is a corner, since that is where arithmetic breaks. */
export function randomValue(random: Random, type: Type, { range, zeros }: Distribution = ANY): bigint {
  if (zeros !== undefined && random.chance(zeros)) return 0n;
  if (type.float && !range) return anyFloat(random, type.float);
  const { min, max } = range ?? typeRange(type);
  if (!range) return wrapTo(type, random.chance(0.25) ? random.pick([min, max, 0n, 1n, -1n]) : random.bits(type.width));
  if (random.chance(0.25))
    return random.pick([min, max, 0n, 1n, -1n].filter((corner) => corner >= min && corner <= max));
  return min + (random.bits(bitLength(max - min) + 16) % (max - min + 1n));
}

/** The value of greatest magnitude: the most negative, if there are negative ones. */
export function extremeValue(type: Type): bigint {
  if (type.float) return signBitOf(type.float) + largestOf(type.float);
  return typeRange(type)[type.signed ? 'min' : 'max'];
}

export function greatestValue(type: Type): bigint {
  return type.float ? largestOf(type.float) : typeRange(type).max;
}

/** Values of at most so many bits. A signed one keeps two, so that it can be positive. */
export function narrowed(type: Type, bits: number): Distribution {
  const width = Math.max(type.signed ? 2 : 1, bits);
  return width >= type.width ? ANY : { range: typeRange({ ...type, width }) };
}

const MOST_STEPS = 32;

/** From so many bits down to 1, in a bounded number of steps. */
export function widthsBelow(width: number): number[] {
  const step = Math.ceil(width / MOST_STEPS);
  return count(Math.ceil(width / step)).map((steps) => width - steps * step);
}

/** Mostly zeros, and ever more so. A bit cannot be made narrower. */
export const SPARSE: readonly Distribution[] = count(10).map((halvings) => ({ zeros: 1 - 2 ** -(halvings + 1) }));

const FEW_VALUES = 64n;

/** Narrow ranges away from 0, as a shift, a scale or a limit may need. */
export function bands(type: Type): Distribution[] {
  const { min, max } = typeRange(type);
  if (max - min < FEW_VALUES)
    return count(Number(max - min)).map((step) => ({
      range: { min: max - BigInt(step) - 1n, max: max - BigInt(step) },
    }));
  return widthsBelow(bitLength(max)).flatMap((bits) => {
    const high = (1n << BigInt(bits)) - 1n;
    const range = { min: high - high / 4n, max: high };
    return [{ range }, ...(type.signed ? [{ range: { min: -range.max - 1n, max: -range.min - 1n } }] : [])];
  });
}
