import { count } from '../../base/index.js';
import { bitLength, constant, narrowestType, select, setBits, tree, uint } from '../../hdl/index.js';
import type { Bit, Builder, Type, Value } from '../../hdl/index.js';
import { span } from '../../hdl/nodes/index.js';

/**
 * A number that is known only modulo the modulus: `value`, an unsigned integer of at most `max`, plus `bias`. The bias
 * is a constant, and costs no logic until it is settled. Nothing is reduced further than it has to be.
 */
export interface Residue {
  readonly value: Value;
  readonly max: bigint;
  readonly bias: bigint;
}

function bounded(value: Value, max: bigint, bias: bigint): Residue {
  return { value: value.wrap(narrowestType(span(0n, max), 0)), max, bias };
}

function ones(width: number): bigint {
  return (1n << BigInt(width)) - 1n;
}

/** Arithmetic modulo an odd number, so that no single flip leaves a residue unchanged. */
export class Modulus {
  /** The type of a reduced residue. */
  readonly type: Type;
  readonly #modulus: bigint;

  constructor(modulus: number) {
    this.#modulus = BigInt(modulus);
    this.type = narrowestType(span(this.#modulus), 0);
  }

  reduce(number: bigint): bigint {
    return ((number % this.#modulus) + this.#modulus) % this.#modulus;
  }

  /** The stored integer. A signed one is read with its sign inverted, and the bias is the correction for that. */
  of(value: Value): Residue {
    const { width, signed } = value.type;
    const bits = value.as(uint(width));
    if (value.node.kind === 'constant') return { value: constant(0, uint(1)), max: 0n, bias: value.node.value };
    const sign = 1n << BigInt(width - 1);
    return signed
      ? { value: bits.xor(sign), max: ones(width), bias: -sign }
      : { value: bits, max: ones(width), bias: 0n };
  }

  add(left: Residue, right: Residue): Residue {
    return bounded(left.value.add(right.value), left.max + right.max, left.bias + right.bias);
  }

  negate({ value, bias }: Residue): Residue {
    const max = ones(value.type.width);
    return { value: value.not(), max, bias: -bias - max };
  }

  scale({ value, max, bias }: Residue, factor: bigint): Residue {
    const small = this.reduce(factor);
    const copies = setBits(small).map((digit) => value.shl(digit));
    const sum = copies.length > 0 ? tree(copies, (left, right) => left.add(right)) : constant(0, uint(1));
    return bounded(sum, max * small, bias * small);
  }

  times(left: Residue, right: Residue): Residue {
    const [first, second] = [this.settle(left), this.settle(right)];
    return bounded(first.mul(second), this.#limit ** 2n, 0n);
  }

  select(condition: Bit, ifTrue: Residue, ifFalse: Residue): Residue {
    return this.of(select(condition, this.settle(ifTrue), this.settle(ifFalse)));
  }

  /** Adds the high bits to the low ones, each at its weight, which about halves the width. */
  fold(residue: Residue): Residue {
    const cut = this.#bestCut(residue.max);
    if (!cut) return residue;
    const { value, max, bias } = residue;
    const high = bounded(value.shr(cut.place), max >> BigInt(cut.place), 0n);
    return bounded(value.bits(cut.place - 1, 0).add(this.scale(high, 1n << BigInt(cut.place)).value), cut.max, bias);
  }

  /** The folds that bring a residue of at most `max` into `type`. */
  foldsFor(max: bigint): number {
    const cut = this.#bestCut(max);
    return cut ? 1 + this.foldsFor(cut.max) : 0;
  }

  shrink(residue: Residue): Residue {
    return count(this.foldsFor(residue.max)).reduce((shrinking) => this.fold(shrinking), residue);
  }

  /** In `type`, with no bias. Two values of that may stand for one residue. */
  settle(residue: Residue): Value {
    const bias = this.reduce(residue.bias);
    const { value, max } = this.fold(residue);
    return this.shrink(bounded(value.add(bias), max + bias, 0n)).value.wrap(this.type);
  }

  isZero(residue: Residue): Bit {
    const { value, bias } = this.shrink(residue);
    const least = this.reduce(-bias);
    return value.eq(least).or(value.eq(least + this.#modulus));
  }

  /** The residue a cycle later, or after the next cycle in which `when` is high. */
  store(m: Builder, name: string, residue: Residue, when: Bit): Residue {
    const register = m.register(name, residue.value.type, { reset: 'none', role: 'checker' });
    return { ...residue, value: register.set(residue.value, { when }) };
  }

  get #limit(): bigint {
    return ones(this.type.width);
  }

  /** Where to cut for the least result, and what that can be; absent if the residue is small enough already. */
  #bestCut(max: bigint): { readonly place: number; readonly max: bigint } | undefined {
    if (max <= this.#limit) return undefined;
    const cuts = count(bitLength(max) - 1).map((below) => {
      const place = below + 1;
      const [weight, high] = [this.reduce(1n << BigInt(place)), max >> BigInt(place)];
      return { place, max: span(ones(place) + (high - 1n) * weight, (max & ones(place)) + high * weight).max };
    });
    return cuts.reduce((best, cut) => (cut.max < best.max ? cut : best));
  }
}
