import { count } from '../../../base/index.js';
import { constant, holds, makeType, narrowestType, typeRange } from '../../../hdl/index.js';
import type { Range, Type, Value } from '../../../hdl/index.js';

// A sum of operands is too wide for a PE. Cut into digits, it needs no wider column, so any column can do any job.
// The radix is 2^bits - 1. An even one would shift the top bits of a digit's result out of the check, and a fault
// there would lie unseen until a second one came.

/** One reduction step: the high bits go to the quotient, and are added back to the low ones. */
class Folding {
  readonly digit: Type;
  readonly #halfway: bigint;
  readonly #shift: bigint;

  constructor(signed: boolean, bits: number) {
    this.digit = makeType(bits, signed);
    this.#halfway = -typeRange(this.digit).min;
    this.#shift = BigInt(bits);
  }

  #high(number: bigint): bigint {
    return (number + this.#halfway) >> this.#shift;
  }

  #folded(number: bigint): bigint {
    return number - this.#high(number) * ((1n << this.#shift) - 1n);
  }

  /** The range after each fold. Its ends come from the old ends, or from next to where the high part changes. */
  #steps({ min, max }: Range): Range[] {
    if (holds(this.digit, { min, max })) return [];
    const startOf = (high: bigint): bigint => (high << this.#shift) - this.#halfway;
    const [least, ...ends] = [min, max, startOf(this.#high(min) + 1n), startOf(this.#high(max)) - 1n]
      .filter((number) => number >= min && number <= max)
      .map((number) => this.#folded(number))
      .sort((left, right) => Number(left - right)) as [bigint, ...bigint[]];
    const next = { min: least, max: ends.at(-1) ?? least };
    return [next, ...this.#steps(next)];
  }

  quotients({ min, max }: Range): Range {
    const of = (number: bigint): bigint => (this.#high(number) ? this.#high(number) + of(this.#folded(number)) : 0n);
    return { min: of(min), max: of(max) };
  }

  divide(number: Value, range: Range): { readonly quotient: Value; readonly digit: Value } {
    const type = narrowestType(this.quotients(range), 0);
    let [quotient, digit]: [Value, Value] = [constant(0, type), number];
    for (const step of this.#steps(range)) {
      const high = digit.add(this.#halfway).shr(this.digit.width);
      [quotient, digit] = [
        quotient.add(high).wrap(type),
        digit.wrap(this.digit).add(high).wrap(narrowestType(step, 0)),
      ];
    }
    return { quotient, digit };
  }
}

function rangeOfSum(type: Type, terms: number): Range {
  const { min, max } = typeRange(type);
  return { min: min * BigInt(terms), max: max * BigInt(terms) };
}

/** The digits that a sum of so many terms needs, if results are kept modulo 2^`modulus`. The last may fill `type`. */
export function digitsNeeded(type: Type, terms: number, bits: number, modulus: number): number {
  const folding = new Folding(type.signed, bits);
  let digits = 1;
  for (let range = rangeOfSum(type, terms); !holds(type, range) && type.width < modulus; digits++)
    range = folding.quotients(range);
  return digits;
}

/** A sum of so many terms as operands of `type`, the lowest first. */
export function inDigits(sum: Value, type: Type, terms: number, digits: number, bits: number): Value[] {
  const folding = new Folding(type.signed, bits);
  let [rest, range] = [sum, rangeOfSum(type, terms)];
  const lower = count(digits - 1).map(() => {
    const { quotient, digit } = folding.divide(rest, range);
    [rest, range] = [quotient, folding.quotients(range)];
    return digit;
  });
  return [...lower, rest].map((digit) => digit.wrap(makeType(type.width, type.signed)).as(type));
}

export interface Term {
  readonly shift: number;
  readonly negative: boolean;
}

/** The fewest powers of two that add up to the weight of a digit. */
export function weightOf(digit: number, bits: number): Term[] {
  const terms: Term[] = [];
  for (let [rest, shift] = [(2n ** BigInt(bits) - 1n) ** BigInt(digit), 0]; rest > 0n; rest >>= 1n, shift++) {
    if (rest % 2n === 0n) continue;
    const negative = rest % 4n === 3n;
    terms.push({ shift, negative });
    rest += negative ? 1n : -1n;
  }
  return terms;
}
