import { bitsFor, concat, constant, uint, UsageError } from '../../language.js';
import type { Numbers } from './numbers.js';

function powerOf(base: bigint, exponent: number, modulus: bigint): bigint {
  if (exponent === 0) return 1n;
  const half = powerOf(base, Math.floor(exponent / 2), modulus);
  return (half * half * (exponent % 2 === 1 ? base : 1n)) % modulus;
}

function leastFactor(number: number): number {
  for (let factor = 2; factor * factor <= number; factor++) if (number % factor === 0) return factor;
  return number;
}

export function divisorsOf(number: number, most: number): number[] {
  return Array.from({ length: most }, (_, below) => below + 1).filter((divisor) => number % divisor === 0);
}

/** The order of the root, or else the longest transform of up to 16 that the prime has a root for. */
export function usualLength(prime: number, root: number | undefined, most: number): number {
  const isOrder = (length: number): boolean =>
    root !== undefined && length > 1 && powerOf(BigInt(root), length, BigInt(prime)) === 1n;
  return divisorsOf(prime - 1, most).find(isOrder) ?? Math.max(...divisorsOf(prime - 1, 16));
}

/** The given root if it is primitive, or else the least that is. */
function rootOfUnity(length: number, prime: number, given: number | undefined): bigint {
  const modulus = BigInt(prime);
  if (leastFactor(prime) < prime)
    throw new UsageError(`the modulus must be a prime, and ${leastFactor(prime)} divides ${prime}.`);
  if ((prime - 1) % length !== 0) {
    let next = Math.ceil(prime / length) * length + 1;
    while (leastFactor(next) < next) next += length;
    throw new UsageError(
      `a transform of ${length} needs a prime that is 1 more than a multiple of ${length}, such as ${next}, not ${prime}.`,
    );
  }
  const powersOf = (root: bigint): bigint[] =>
    Array.from({ length }, (_, exponent) => powerOf(root, exponent, modulus));
  const isPrimitive = (root: bigint): boolean =>
    powerOf(root, length, modulus) === 1n && powersOf(root).lastIndexOf(1n) === 0;
  if (given !== undefined && isPrimitive(BigInt(given))) return BigInt(given) % modulus;
  let some = 1n;
  for (let base = 2n; !isPrimitive(some); base++) some = powerOf(base, (prime - 1) / length, modulus);
  const least =
    powersOf(some)
      .sort((left, right) => Number(left - right))
      .find(isPrimitive) ?? some;
  if (given === undefined) return least;
  throw new UsageError(`root must have the order ${length} modulo ${prime}, as ${least} has, and ${given} does not.`);
}

/** Exact arithmetic modulo a prime. A sample of the modulus or more stands for its remainder. */
export function modular(length: number, prime: number, given: number | undefined, inverse: boolean): Numbers {
  const [modulus, type] = [BigInt(prime), uint(bitsFor(prime))];
  const forward = rootOfUnity(length, prime, given);
  const root = inverse ? powerOf(forward, length - 1, modulus) : forward;
  const powers = Array.from({ length }, (_, exponent) => powerOf(root, exponent, modulus));
  const power = (exponent: number): bigint => powers[exponent % length] ?? 0n;
  return {
    about: `modulo ${prime}, with w = ${root}`,
    suffixes: [''],
    modulus,
    ...{ sample: type, result: type, sum: type, root: type },
    pack: concat,
    unpack: (sum) => [sum],
    power: (exponent) => constant(power(exponent), type),
    horner: (sum, factor, stored) => sum.mul(factor).add(stored).mod(modulus),
    transform: (parts) =>
      parts.map((x) => x.map((_, k) => x.reduce((sum, sample, n) => (sum + sample * power(k * n)) % modulus, 0n))),
  };
}
