import { at, count } from '../base/index.js';
import { bitLength } from '../hdl/index.js';

/** x^degree plus these lower powers, over GF(2). In its sequence, bit t + degree is the sum of the bits t + power. */
export interface Polynomial {
  readonly degree: number;
  readonly powers: readonly number[];
}

/** For each degree 2^degree - 1 is prime, so to be irreducible is to be primitive. */
export const PRIMITIVE: readonly Polynomial[] = (
  [
    [17, 3],
    [31, 3],
    [61, 5, 2, 1],
    [89, 38],
    [127, 1],
    [521, 32],
    [607, 105],
    [1279, 216],
    [2281, 715],
    [4423, 271],
  ] as const
).map(([degree, ...powers]) => ({ degree, powers: [...powers, 0] }));

export function bitsOf({ degree, powers }: Polynomial): bigint {
  return [degree, ...powers].reduce((bits, power) => bits | (1n << BigInt(power)), 0n);
}

/** The first `length` bits of the sequence that starts with `seed`. */
export function sequenceOf({ degree, powers }: Polynomial, seed: bigint, length: number): number[] {
  const bits = count(degree).map((bit) => Number((seed >> BigInt(bit)) & 1n));
  while (bits.length < length)
    bits.push(powers.reduce((sum, power) => sum ^ at(bits, bits.length - degree + power), 0));
  return bits.slice(0, length);
}

/** Inputs that read the sequence at these offsets see 2^rank patterns in a period, less the zeros at full degree. */
export function tapRank(polynomial: Polynomial, offsets: readonly number[]): number {
  const [modulus, top] = [bitsOf(polynomial), BigInt(polynomial.degree)];
  const powers = [1n];
  const basis = new Map<number, bigint>();
  for (const offset of offsets) {
    while (powers.length <= offset) {
      const shifted = at(powers, powers.length - 1) << 1n;
      powers.push(shifted >> top ? shifted ^ modulus : shifted);
    }
    let vector = at(powers, offset);
    for (let pivot; (pivot = basis.get(bitLength(vector)));) vector ^= pivot;
    if (vector !== 0n) basis.set(bitLength(vector), vector);
  }
  return basis.size;
}
