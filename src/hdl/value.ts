import * as operators from './nodes/operators.js';
import { misuse, quote, requireWhole, type Origin } from '../base/index.js';
import { Float, floatResult } from './float/float.js';
import { converted } from './float/nodes.js';
import { isFloatType, requireFixedPoint, type FloatType } from './float/type.js';
import { refuseAsNumber, requireWireName, soleOperand } from './misuses.js';
import { castNode, constantNode, convertNode, labelled, makeNode } from './nodes/construct.js';
import { quotient, root } from './nodes/division.js';
import type { BitOperator, Comparison, Expression } from './nodes/expression.js';
import { literalNode, storedValue, type Literal } from './nodes/literal.js';
import type { Rounding } from './nodes/operators.js';
import { scaled } from './nodes/range.js';
import { trace } from './nodes/trace.js';
import { bool, holds, narrowestType, rangeText, requireType, typeName, uint, type Type } from './type.js';

/** A hardware value, or a number that stands for a constant. */
export type Operand = Value | Literal;
export type Bit = Value<1>;

export function nodeOf(operand: Operand, subject: string = 'an operand'): Expression {
  if (operand instanceof Value) return operand.node;
  if (!((operand as unknown) instanceof Float)) return literalNode(operand, subject);
  throw misuse(
    `${subject} is a float, where an integer or fixed point is needed. Convert one of them with .to(), or for a condition compare it.`,
  );
}

type One = [other: Operand];

function sole(operands: One): Expression {
  return nodeOf(soleOperand(operands));
}

function result<W extends number = number>(call: string, node: Expression): Value<W> {
  trace(node, call);
  return new Value(node);
}

/** A value in hardware. Arithmetic widens; only `round`, `shr`, `bits` and the methods that take a type drop anything. */
export class Value<W extends number = number> {
  /** @internal */
  readonly node: Expression;
  readonly type: Type<W>;

  /** @internal */
  constructor(node: Expression) {
    this.node = node;
    this.type = node.type as Type<W>;
  }

  add(...other: One): Value {
    return result('add', operators.addition('add', this.node, sole(other)));
  }

  /** The difference is always signed. */
  sub(...other: One): Value {
    return result('sub', operators.addition('sub', this.node, sole(other)));
  }

  mul(...other: One): Value {
    return result('mul', operators.multiplication(this.node, sole(other)));
  }

  /**
   * The nearest value of `type` to the quotient, with a tie away from zero. Division by zero gives the end of the
   * range that has the dividend's sign.
   */
  div<V extends number>(divisor: Operand, type: Type<V>): Value<V> {
    requireFixedPoint(type, 'div()');
    return result('div', quotient(this.node, nodeOf(divisor, 'a divisor'), type));
  }

  /** 1 divided by this. */
  reciprocal<V extends number>(type: Type<V>): Value<V> {
    requireFixedPoint(type, 'reciprocal()');
    return result('reciprocal', quotient(nodeOf(1), this.node, type));
  }

  /** The nearest value of `type` to the square root, and 0 for a negative value. */
  sqrt<V extends number>(type: Type<V>): Value<V> {
    requireFixedPoint(type, 'sqrt()');
    return result('sqrt', root(this.node, type));
  }

  /** The remainder of a whole number by a constant, from 0 up even for a negative one. */
  mod(modulus: Literal): Value {
    if (this.type.frac > 0) throw misuse(`mod() needs a whole number, not ${typeName(this.type)}. Use .round() first.`);
    if (typeof modulus !== 'bigint' || modulus < 1n) requireWhole(modulus, 'a modulus', 1, Number.MAX_SAFE_INTEGER);
    return result('mod', operators.remainder(this.node, BigInt(modulus)));
  }

  neg(): Value {
    return result('neg', operators.addition('sub', nodeOf(0), this.node));
  }

  abs(): Value {
    return result('abs', operators.magnitude(this.node));
  }

  min(...other: One): Value {
    return result('min', operators.extreme('min', this.node, sole(other)));
  }

  max(...other: One): Value {
    return result('max', operators.extreme('max', this.node, sole(other)));
  }

  eq(...other: One): Bit {
    return this.#compare('eq', other);
  }

  ne(...other: One): Bit {
    return this.#compare('ne', other);
  }

  lt(...other: One): Bit {
    return this.#compare('lt', other);
  }

  le(...other: One): Bit {
    return this.#compare('le', other);
  }

  gt(...other: One): Bit {
    return this.#compare('gt', other);
  }

  ge(...other: One): Bit {
    return this.#compare('ge', other);
  }

  and(this: Bit, other: Bit): Bit;
  and(other: Operand): Value;
  and(...other: One): Value {
    return result('and', operators.bitwise('and', this.node, sole(other)));
  }

  or(this: Bit, other: Bit): Bit;
  or(other: Operand): Value;
  or(...other: One): Value {
    return result('or', operators.bitwise('or', this.node, sole(other)));
  }

  xor(this: Bit, other: Bit): Bit;
  xor(other: Operand): Value;
  xor(...other: One): Value {
    return result('xor', operators.bitwise('xor', this.node, sole(other)));
  }

  not(): Value<W> {
    return result('not', makeNode({ kind: 'not' }, this.type, [this.node]));
  }

  /** Whether any bit is set. */
  any(): Bit {
    return this.#reduce('any', 'or');
  }

  /** Whether every bit is set. */
  all(): Bit {
    return this.#reduce('all', 'and');
  }

  /** Whether an odd number of bits is set. */
  parity(): Bit {
    return this.#reduce('parity', 'xor');
  }

  /** Shifts left, widening so that no bit is lost. */
  shl(distance: number | Value): Value {
    return this.#shift('shl', distance);
  }

  /** Shifts right, keeping the sign and dropping the low bits. */
  shr(distance: number | Value): Value {
    return this.#shift('shr', distance);
  }

  /** Bits `high` down to `low`, as an unsigned integer. */
  bits(high: number, low: number): Value {
    requireWhole(high, `the high bit of a ${typeName(this.type)}`, 0, this.type.width - 1);
    requireWhole(low, 'the low bit', 0, high);
    return result('bits', castNode(this.node, uint(high - low + 1), -low));
  }

  bit(index: number): Bit {
    requireWhole(index, `a bit of a ${typeName(this.type)}`, 0, this.type.width - 1);
    return result('bit', castNode(this.node, bool, -index));
  }

  /** The same bits, read as another type of the same width. */
  as<V extends number>(type: Type<V>): Value<V> {
    requireFixedPoint(type, 'as()');
    if (type.width !== (this.type.width as number)) {
      throw misuse(`as() keeps the width, so ${typeName(this.type)} cannot become ${typeName(type)}. Use wrap().`);
    }
    return result('as', castNode(this.node, type, 0));
  }

  /** The value in `type`, modulo that type's range. */
  wrap<V extends number>(type: Type<V>): Value<V> {
    requireFixedPoint(type, 'wrap()');
    requireNoRounding(this.node, type, 'wrap()');
    return result('wrap', convertNode(this.node, type));
  }

  /** The value in `type`, or the nearer end of that type's range. */
  saturate<V extends number>(type: Type<V>): Value<V> {
    requireFixedPoint(type, 'saturate()');
    requireNoRounding(this.node, type, 'saturate()');
    return result('saturate', operators.saturation(this.node, type));
  }

  /** The value with `frac` fraction bits. */
  round(frac: number = 0, mode: Rounding = 'nearest'): Value {
    requireWhole(frac, 'the fraction bits to keep', 0);
    if (!operators.ROUNDINGS.includes(mode))
      throw misuse(`a rounding mode is nearest, even, away, floor or zero, not ${quote(mode)}.`);
    return result('round', operators.rounding(this.node, frac, mode));
  }

  /** The nearest value of a float type, with a tie going to the even one. */
  to(type: FloatType): Float {
    requireType(type, 'to()');
    if (!isFloatType(type)) throw misuse('to() makes a float of this. For another type, use wrap() or saturate().');
    const { width, signed, frac } = this.type;
    return floatResult('to', converted({ node: this.node, type: { width, signed, frac } }, type));
  }

  /** Names the wire that carries this value in the Verilog. */
  named(name: string): Value<W> {
    return new Value(labelled(this.node, requireWireName(name)));
  }

  /** JavaScript's own operators would otherwise give a quiet NaN or a string. */
  valueOf(): never {
    return refuseAsNumber();
  }

  #compare(operator: Comparison, other: One): Bit {
    return result(operator, operators.comparison(operator, this.node, sole(other)));
  }

  #reduce(call: string, operator: BitOperator): Bit {
    return result(call, makeNode({ kind: 'reduce', operator }, bool, [this.node]));
  }

  #shift(call: 'shl' | 'shr', distance: number | Value): Value {
    if (distance instanceof Value) {
      return result(call, operators.variableShift(call === 'shl' ? 'left' : 'right', this.node, distance.node));
    }
    requireWhole(distance, 'a shift distance', 0);
    return result(call, operators.constantShift(this.node, call === 'shl' ? distance : -distance));
  }
}

export function requireNoRounding(node: Expression, type: Type, subject: string, origin?: Origin): void {
  requireType(type, subject);
  if (node.type.frac > type.frac) {
    throw misuse(
      `${subject} would drop fraction bits: ${typeName(node.type)} into ${typeName(type)}. ` +
        `Use .round(${type.frac}) first.`,
      origin,
    );
  }
}

/** The value in `type`, refused unless every value that it can take fits. */
export function fit(operand: Operand, type: Type, subject: string): Expression {
  const node = nodeOf(operand, subject);
  requireNoRounding(node, type, subject);
  const range = scaled(node.range, type.frac - node.type.frac);
  if (!holds(type, range)) {
    const needed = narrowestType(range, type.frac, type.signed || range.min < 0n);
    throw misuse(
      `${subject} is ${typeName(type)}, but its value can be ${rangeText(range, type.frac)}. ` +
        `Make it ${typeName(needed)}, or use .wrap() or .saturate().`,
    );
  }
  return convertNode(node, type);
}

/** A constant of a chosen type. A fixed-point type rounds it to the nearest value. */
export function constant<W extends number>(literal: Literal, type: Type<W>): Value<W> {
  requireType(type, 'a constant');
  return new Value(constantNode(type, storedValue(literal, type, 'the constant')));
}

export function select(condition: Bit, ifTrue: Bit, ifFalse: Bit): Bit;
export function select(condition: Bit, ifTrue: Operand, ifFalse: Operand): Value;
export function select(condition: Bit, ifTrue: Operand, ifFalse: Operand): Value {
  return result('select', operators.selection(nodeOf(condition, 'a condition'), nodeOf(ifTrue), nodeOf(ifFalse)));
}

/** Joins values into one unsigned integer, the first in the lowest bits. */
export function concat(parts: readonly Value[]): Value {
  if (parts.length === 0 || !parts.every((part) => part instanceof Value)) {
    throw misuse(
      "concat() needs one or more hardware values. Give a number its width with constant(), and take a float's .bits().",
    );
  }
  return result('concat', operators.concatenation(parts.map((part) => part.node)));
}
