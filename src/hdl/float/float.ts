import { misuse, quote } from '../../base/index.js';
import { formatName, type FloatTest } from '../../float/index.js';
import { refuseAsNumber, requireWireName, soleOperand } from '../misuses.js';
import { constantNode, labelled } from '../nodes/construct.js';
import type { Expression } from '../nodes/expression.js';
import type { Literal } from '../nodes/literal.js';
import { trace } from '../nodes/trace.js';
import { bool, requireType, typeName, type Type } from '../type.js';
import { concat, Value, type Bit } from '../value.js';
import { alike, commonFloat, converted, exactConstant, exactProductType, floatNode } from './nodes.js';
import type { Typed } from './nodes.js';
import { isFloatType, type FloatType } from './type.js';

/** A float, or a number that the other operand's type holds exactly. */
export type FloatOperand = Float | Literal;

type One = [other: FloatOperand];

/** A float, or a number as a constant of `type`. */
export function floatOf(operand: unknown, type: FloatType, subject: string): Typed {
  if (operand instanceof Float) return operand;
  if (typeof operand === 'number' || typeof operand === 'bigint') return exactConstant(operand, type, subject);
  if (!(operand instanceof Value)) throw misuse(`${subject} must be a float or a number, not ${quote(operand)}.`);
  const [given, name] = [typeName({ ...operand.type, float: undefined }), formatName(type.float)];
  throw misuse(`${subject} must be a float, and is ${given}. Convert it with .to(${name}).`);
}

export function floatResult(call: string, value: Typed): Float {
  trace(value.node, call);
  return new Float(value);
}

function fixedResult<W extends number>(call: string, { node }: Typed<Type<W>>): Value<W> {
  trace(node, call);
  return new Value(node);
}

/** A floating-point value in hardware. A result has the type that holds its operands, and is rounded to nearest even. */
export class Float {
  /** @internal */
  readonly node: Expression;
  readonly type: FloatType;

  /** @internal */
  constructor({ node, type }: Typed) {
    this.node = node;
    this.type = type;
  }

  add(...other: One): Float {
    return this.#sum('add', this.#sole(other));
  }

  sub(...other: One): Float {
    const subtrahend = this.#sole(other);
    return this.#sum('sub', floatNode('neg', subtrahend.type, subtrahend));
  }

  mul(...other: One): Float {
    const factor = this.#sole(other);
    return floatResult('mul', floatNode('mul', commonFloat(this, factor), this, factor));
  }

  /** This times `factor` plus `addend`, rounded once. */
  fma(factor: FloatOperand, addend: FloatOperand): Float {
    const [times, plus] = [floatOf(factor, this.type, 'a factor'), floatOf(addend, this.type, 'an addend')];
    const type = commonFloat(this, times, plus);
    return floatResult('fma', floatNode('fma', type, this, times, converted(plus, type)));
  }

  /** The product in fixed point, with no bit lost. It is 0 if either factor is infinite or NaN. */
  exactProduct(...other: One): Value {
    const factor = this.#sole(other);
    const type = exactProductType(this.type.float, factor.type.float);
    return fixedResult('exactProduct', floatNode('exactProduct', type, this, factor));
  }

  neg(): Float {
    return floatResult('neg', floatNode('neg', this.type, this));
  }

  abs(): Float {
    return floatResult('abs', floatNode('abs', this.type, this));
  }

  /** NaN if either is, and -0 counts as less than +0. */
  min(...other: One): Float {
    return this.#extreme('min', other);
  }

  /** NaN if either is, and +0 counts as greater than -0. */
  max(...other: One): Float {
    return this.#extreme('max', other);
  }

  eq(...other: One): Bit {
    return fixedResult('eq', floatNode('eq', bool, ...alike(this, this.#sole(other))));
  }

  /** The one comparison that holds for NaN. */
  ne(...other: One): Bit {
    return this.eq(...other).not();
  }

  lt(...other: One): Bit {
    return fixedResult('lt', floatNode('lt', bool, ...alike(this, this.#sole(other))));
  }

  le(...other: One): Bit {
    return fixedResult('le', floatNode('le', bool, ...alike(this, this.#sole(other))));
  }

  gt(...other: One): Bit {
    return fixedResult('gt', floatNode('lt', bool, ...alike(this.#sole(other), this)));
  }

  ge(...other: One): Bit {
    return fixedResult('ge', floatNode('le', bool, ...alike(this.#sole(other), this)));
  }

  isNaN(): Bit {
    return this.#test('isNaN');
  }

  isInfinite(): Bit {
    return this.#test('isInfinite');
  }

  isZero(): Bit {
    return this.#test('isZero');
  }

  /** Set for a negative value, and for -0. */
  signBit(): Bit {
    return this.#test('signBit');
  }

  /** The nearest value of another type, with a tie going to the even one. Fixed point saturates, and has 0 for NaN. */
  to(type: FloatType): Float;
  to<V extends number>(type: Type<V>): Value<V>;
  to(type: Type): Float | Value {
    requireType(type, 'to()');
    if (isFloatType(type)) return floatResult('to', converted(this, type));
    return fixedResult('to', floatNode('convert', type, this));
  }

  /** The stored bits, as an unsigned integer. */
  bits(): Value {
    const [word, top] = [new Value(this.node), this.type.width - 1];
    return concat([word.bits(top - 1, 0), word.bit(top)]);
  }

  /** Names the wire that carries this value in the Verilog. */
  named(name: string): Float {
    return new Float({ node: labelled(this.node, requireWireName(name)), type: this.type });
  }

  /** @internal A design file is run with no type check, so these say why they are missing. */
  div(): never {
    throw misuse('floats have no quotient. Multiply by a reciprocal, or convert with .to() and divide in fixed point.');
  }

  /** @internal */
  sqrt(): never {
    throw misuse('floats have no square root. Convert with .to() and take it in fixed point.');
  }

  /** JavaScript's own operators would otherwise give a quiet NaN or a string. */
  valueOf(): never {
    return refuseAsNumber();
  }

  #sole(operands: One): Typed {
    return floatOf(soleOperand(operands), this.type, 'an operand');
  }

  #sum(call: string, other: Typed): Float {
    const [left, right] = alike(this, other);
    return floatResult(call, floatNode('add', left.type, left, right));
  }

  #extreme(call: 'min' | 'max', other: One): Float {
    const [left, right] = alike(this, this.#sole(other));
    return floatResult(call, floatNode(call, left.type, left, right));
  }

  #test(test: FloatTest): Bit {
    if (test === 'isInfinite' && !this.type.float.infinities) return new Value(constantNode(bool, 0n));
    return fixedResult(test, floatNode(test, bool, this));
  }
}
