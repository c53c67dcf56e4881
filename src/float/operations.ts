import { at } from '../base/index.js';
import { signBitOf, type FloatFormat } from './format.js';
import { aligned, compareReals, decode, encode, finite, infinity, inUnits, isZero, NOT_A_NUMBER } from './real.js';
import type { Real } from './real.js';

/** The type of an operand or a result: a float if it has a format, and otherwise in fixed point. */
export interface NumberType {
  readonly width: number;
  readonly signed: boolean;
  readonly frac: number;
  readonly float?: FloatFormat;
}

export type FloatTest = 'isNaN' | 'isInfinite' | 'isZero' | 'signBit';

/** `exactProduct` is in fixed point, and is 0 unless both factors are finite. The other results are rounded once, to their types. An addend has the result's. */
export type FloatOperator =
  'add' | 'mul' | 'fma' | 'exactProduct' | 'convert' | 'min' | 'max' | 'neg' | 'abs' | 'lt' | 'le' | 'eq' | FloatTest;

export interface FloatOperation {
  readonly operator: FloatOperator;
  readonly operands: readonly NumberType[];
  readonly result: NumberType;
}

function sum(left: Real, right: Real): Real {
  if (left.kind === 'nan' || right.kind === 'nan') return NOT_A_NUMBER;
  if (left.kind === 'infinite')
    return right.kind === 'infinite' && left.negative !== right.negative ? NOT_A_NUMBER : left;
  if (right.kind === 'infinite') return right;
  const [first, second, exponent] = aligned(left, right);
  const total = first + second;
  return finite(total, exponent, total === 0n ? left.negative && right.negative : total < 0n);
}

function product(left: Real, right: Real): Real {
  const negative = left.negative !== right.negative;
  if (left.kind === 'finite' && right.kind === 'finite')
    return finite(left.magnitude * right.magnitude, left.exponent + right.exponent, negative);
  return [left, right].some((real) => real.kind === 'nan' || isZero(real)) ? NOT_A_NUMBER : infinity(negative);
}

/** IEEE 754's minimum and maximum, which do not depend on the order: NaN wins, and -0 is less than +0. */
function extreme(way: 1 | -1, left: Real, right: Real): Real {
  const order = compareReals(left, right);
  if (Number.isNaN(order)) return NOT_A_NUMBER;
  return way * (order === 0 ? Number(right.negative) - Number(left.negative) : order) >= 0 ? left : right;
}

function read({ float, frac }: NumberType, stored: bigint): Real {
  return float ? decode(float, stored) : finite(stored, -frac);
}

/** Fixed point saturates, and has 0 for NaN. */
function write({ float, width, signed, frac }: NumberType, real: Real): bigint {
  if (float) return encode(float, real);
  const beyond = 1n << BigInt(width - Number(signed));
  const magnitude = real.kind === 'infinite' ? beyond : inUnits(real, -frac);
  if (!real.negative) return magnitude < beyond ? magnitude : beyond - 1n;
  return signed ? -(magnitude < beyond ? magnitude : beyond) : 0n;
}

type Meaning = (x: bigint, y: bigint, addend?: bigint) => bigint;

/** From the stored bits of an operation's operands, those of its result. */
export function meaningOfFloat({ operator, operands, result }: FloatOperation): Meaning {
  const [first, second = first] = [at(operands, 0), operands[1]];
  const sign = first.float ? signBitOf(first.float) : 0n;
  const of =
    (exact: (left: Real, right: Real) => Real) =>
    (x: bigint, y: bigint): bigint =>
      write(result, exact(read(first, x), read(second, y)));
  const order = (x: bigint, y: bigint): number => compareReals(read(first, x), read(second, y));
  const meanings: Record<FloatOperator, Meaning> = {
    add: of(sum),
    mul: of(product),
    fma: (x, y, addend = 0n) => write(result, sum(product(read(first, x), read(second, y)), read(result, addend))),
    exactProduct: of((left, right) => ({ ...product(left, right), kind: 'finite' })),
    convert: (x) => write(result, read(first, x)),
    min: of((left, right) => extreme(-1, left, right)),
    max: of((left, right) => extreme(1, left, right)),
    neg: (x) => x ^ sign,
    abs: (x) => x & ~sign,
    lt: (x, y) => BigInt(order(x, y) < 0),
    le: (x, y) => BigInt(order(x, y) <= 0),
    eq: (x, y) => BigInt(order(x, y) === 0),
    isNaN: (x) => BigInt(read(first, x).kind === 'nan'),
    isInfinite: (x) => BigInt(read(first, x).kind === 'infinite'),
    isZero: (x) => BigInt(isZero(read(first, x))),
    signBit: (x) => BigInt(x >= sign),
  };
  return meanings[operator];
}
