import { count } from '../../base/collections.js';
import { holds, makeType, typeRange } from '../../hdl/type.js';
import type { Type } from '../../hdl/type.js';
import type { Value } from '../../hdl/value.js';

// A sum of operands is too wide for a PE. Cut into digits, it needs no wider column, so any column can do any job.

/** What makes a digit of a signed sum signed too. */
function halfway({ signed }: Type, bits: number): bigint {
  return signed ? 1n << BigInt(bits - 1) : 0n;
}

/** The digits that a sum of so many terms needs, if results are kept modulo 2^`modulus`. The last may fill `type`. */
export function digitsNeeded(type: Type, terms: number, bits: number, modulus: number): number {
  const { min, max } = typeRange(type);
  const rest = (bound: bigint): bigint => (bound + halfway(type, bits)) >> BigInt(bits);
  let [digits, range] = [1, { min: min * BigInt(terms), max: max * BigInt(terms) }];
  for (; !holds(type, range) && (digits - 1) * bits + type.width < modulus; digits++)
    range = { min: rest(range.min), max: rest(range.max) };
  return digits;
}

/** A whole number as operands of `type`, the lowest first. */
export function inDigits(sum: Value, type: Type, digits: number, bits: number): Value[] {
  const whole = makeType(type.width, type.signed);
  let rest = sum;
  return count(digits).map((digit) => {
    const lowest = digit === digits - 1 ? rest : rest.wrap(makeType(bits, type.signed));
    rest = (type.signed ? rest.add(halfway(type, bits)) : rest).shr(bits);
    return lowest.wrap(whole).as(type);
  });
}
