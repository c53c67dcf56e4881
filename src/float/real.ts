import { biasOf, DOUBLE, largestOf, leastExponent, nanOf, signBitOf, type FloatFormat } from './format.js';

/** An exact value. A finite one is its magnitude times 2 to the power of its exponent. */
export interface Real {
  readonly kind: 'finite' | 'infinite' | 'nan';
  readonly negative: boolean;
  readonly magnitude: bigint;
  readonly exponent: number;
}

export const NOT_A_NUMBER: Real = { kind: 'nan', negative: false, magnitude: 0n, exponent: 0 };

export function infinity(negative: boolean): Real {
  return { kind: 'infinite', negative, magnitude: 0n, exponent: 0 };
}

/** An integer times a power of two. */
export function finite(whole: bigint, exponent: number, negative: boolean = whole < 0n): Real {
  return { kind: 'finite', negative, magnitude: whole < 0n ? -whole : whole, exponent };
}

export function isZero({ kind, magnitude }: Real): boolean {
  return kind === 'finite' && magnitude === 0n;
}

function lengthOf(magnitude: bigint): number {
  const hex = magnitude.toString(16);
  return 4 * (hex.length - 1) + 32 - Math.clz32(parseInt(hex.charAt(0), 16));
}

/** A magnitude as the nearest whole number of units of 2 to the power `unit`, with a tie going to the even one. */
export function inUnits({ magnitude, exponent }: Real, unit: number): bigint {
  if (exponent >= unit) return magnitude << BigInt(exponent - unit);
  const dropped = BigInt(unit - exponent);
  const below = magnitude >> dropped;
  const beyondHalf = 2n * (magnitude - (below << dropped)) - (1n << dropped);
  return beyondHalf > 0n || (beyondHalf === 0n && below % 2n === 1n) ? below + 1n : below;
}

export function decode(format: FloatFormat, bits: bigint): Real {
  const [sign, largest, places] = [signBitOf(format), largestOf(format), BigInt(format.fraction)];
  const [negative, rest] = [bits >= sign, bits & (sign - 1n)];
  if (rest > largest) return format.infinities && rest === largest + 1n ? infinity(negative) : NOT_A_NUMBER;
  const field = rest >> places;
  if (field === 0n) return finite(format.subnormals ? rest : 0n, leastExponent(format) - format.fraction, negative);
  return finite(rest - ((field - 1n) << places), Number(field) - biasOf(format) - format.fraction, negative);
}

/** The bits of the nearest value, with a tie going to the even one. */
export function encode(format: FloatFormat, real: Real): bigint {
  const [sign, largest] = [real.negative ? signBitOf(format) : 0n, largestOf(format)];
  const overflow = format.infinities ? sign + largest + 1n : nanOf(format);
  if (real.kind !== 'finite') return real.kind === 'nan' ? nanOf(format) : overflow;
  if (real.magnitude === 0n) return sign;
  const [least, places] = [leastExponent(format), BigInt(format.fraction)];
  const leading = real.exponent + lengthOf(real.magnitude) - 1;
  const exponent = format.subnormals ? Math.max(leading, least) : leading;
  // Positive values count up with their bits, so a mantissa that rounds to 2 carries into the exponent.
  const bits = (BigInt(exponent - least) << places) + inUnits(real, exponent - format.fraction);
  if (bits > largest) return overflow;
  return !format.subnormals && bits < 1n << places ? sign : sign + bits;
}

// More than any format has.
const QUOTIENT_BITS = 64;

/** A value that rounds as the quotient does in every format: its last bit says whether anything was left over. */
export function quotientOf(numerator: bigint, denominator: bigint): Real {
  const shift = QUOTIENT_BITS + lengthOf(denominator);
  const raised = (numerator < 0n ? -numerator : numerator) << BigInt(shift);
  return finite(2n * (raised / denominator) + BigInt(raised % denominator !== 0n), -shift - 1, numerator < 0n);
}

const scratch = new DataView(new ArrayBuffer(8));

export function realOf(number: number | bigint): Real {
  if (typeof number === 'bigint') return finite(number, 0);
  scratch.setFloat64(0, number);
  return decode(DOUBLE, scratch.getBigUint64(0));
}

/** The number that some bits stand for. */
export function numberOf(format: FloatFormat, bits: bigint): number {
  scratch.setBigUint64(0, encode(DOUBLE, decode(format, bits)));
  return scratch.getFloat64(0);
}

/** Both finite values as signed integers, in units of 2 to the power of the lesser exponent. */
export function aligned(left: Real, right: Real): readonly [left: bigint, right: bigint, exponent: number] {
  const unit = Math.min(left.exponent, right.exponent);
  const whole = (real: Real): bigint => (real.negative ? -1n : 1n) * inUnits(real, unit);
  return [whole(left), whole(right), unit];
}

/** Less than 0 if `left` is the lesser, 0 if they are equal, and NaN if either is that. */
export function compareReals(left: Real, right: Real): number {
  if (left.kind === 'nan' || right.kind === 'nan') return NaN;
  const side = ({ kind, negative }: Real): number => (kind === 'finite' ? 0 : negative ? -1 : 1);
  if (left.kind === 'infinite' || right.kind === 'infinite') return side(left) - side(right);
  const [first, second] = aligned(left, right);
  return Math.sign(Number(first - second));
}

export interface Rounded {
  readonly bits: bigint;
  readonly isExact: boolean;
}

/** The nearest value of a format. Absent if a finite value would overflow it, or it has no such infinity. */
export function nearestIn(format: FloatFormat, real: Real): Rounded | undefined {
  const bits = encode(format, real);
  const nearest = decode(format, bits);
  if (nearest.kind !== real.kind) return undefined;
  return { bits, isExact: real.kind === 'nan' || compareReals(nearest, real) === 0 };
}
