import { at, count } from '../../base/index.js';
import { concat, constant, eachBit, gated, select, uint, type Bit, type Value } from '../../hdl/index.js';

/** A number that is known only by its residue: the sum of some words of the residue's width. */
export type Residue = readonly Value[];

/**
 * Arithmetic modulo 2^bits - 1, a low-cost residue code. There a carry goes round to the lowest bit, a shift is a
 * rotation, and a negation is an inversion. Words are added up only when a single one is needed, by carry-save adders.
 * `Modulus` takes any odd modulus, but cannot shift by a distance in hardware, and its adders make a float check larger.
 */
export class LowCostResidue {
  constructor(private readonly bits: number) {}

  /** Of an unsigned value, times 2 to the power `places`. */
  of(value: Value, places: number = 0): Residue {
    const { bits } = this;
    const raised = value.as(uint(value.type.width)).shl(this.#turn(places));
    return count(Math.ceil(raised.type.width / bits)).map((word) => raised.shr(word * bits).wrap(uint(bits)));
  }

  negated(residue: Residue): Residue {
    return residue.map((word) => word.not());
  }

  negatedIf(residue: Residue, negates: Bit): Residue {
    const word = this.single(residue);
    return [select(negates, word.not(), word)];
  }

  /** Times 2 to the power of a number, which may be negative. */
  scaled(residue: Residue, places: number): Residue {
    return residue.map((word) => this.#rotated(word, places));
  }

  /** The same by a distance in hardware, up (1) or down (-1). */
  shifted(residue: Residue, distance: Value, way: 1 | -1): Residue {
    const word = count(distance.type.width).reduce(
      (before, level) => select(distance.bit(level), this.#rotated(before, way * 2 ** level), before),
      this.single(residue),
    );
    return [word];
  }

  times(left: Residue, right: Residue): Residue {
    const [word, factor] = [this.single(left), this.single(right)];
    return count(this.bits).map((place) => gated(this.#rotated(word, place), factor.bit(place)));
  }

  /** Both in their order, or the other way round while `swaps` is high. */
  swapped(first: Residue, second: Residue, swaps: Bit): readonly [Residue, Residue] {
    const [left, right] = [this.single(first), this.single(second)];
    return [[select(swaps, right, left)], [select(swaps, left, right)]];
  }

  /** Two words add up to a zero only if they are each other's inverse, or both zero. */
  isZero(residue: Residue): Bit {
    const [left, right = constant(0, left.type)] = this.#twoWords(residue);
    return left.xor(right).all().or(left.and(right).all()).or(left.or(right).any().not());
  }

  /** As one word, in which all ones is a second zero. */
  single(residue: Residue): Value {
    const [left, right] = this.#twoWords(residue);
    if (!right) return left;
    const sum = left.add(right).named('residues');
    return sum.wrap(left.type).add(sum.bit(this.bits)).wrap(left.type).named('residue');
  }

  /** Carry-save adders, each level of which turns three words into two. */
  #twoWords(residue: Residue): readonly [Value, Value?] {
    const third = Math.floor(residue.length / 3);
    if (third === 0) return [at(residue, 0), residue[1]];
    const part = (place: number): Value => concat(residue.slice(place * third, (place + 1) * third)).named('words');
    const [x, y, z] = [part(0), part(1), part(2)];
    const differ = x.xor(y).named('differ');
    const [sums, carries] = [
      differ.xor(z).named('sums'),
      concat(eachBit(differ).map((bit, place) => select(bit, z.bit(place), x.bit(place)))).named('carries'),
    ];
    return this.#twoWords([...residue.slice(3 * third), ...this.of(sums), ...this.scaled(this.of(carries), 1)]);
  }

  #turn(places: number): number {
    return ((places % this.bits) + this.bits) % this.bits;
  }

  #rotated(word: Value, places: number): Value {
    const turn = this.#turn(places);
    return turn === 0 ? word : concat([word.shr(this.bits - turn), word.bits(this.bits - turn - 1, 0)]);
  }
}
