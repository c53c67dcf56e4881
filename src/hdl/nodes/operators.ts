import { misuse } from '../../base/index.js';
import { bitLength, bool, commonType, makeType, narrowestType, sint, typeName, typeRange, uint } from '../type.js';
import type { Type } from '../type.js';
import { castNode, constantNode, convertNode, makeNode } from './construct.js';
import type { BitOperator, Comparison, Expression } from './expression.js';

/** To nearest, with a tie going up, to the even neighbour or away from zero; or else down, or towards zero. */
export const ROUNDINGS = ['nearest', 'even', 'away', 'floor', 'zero'] as const;
export type Rounding = (typeof ROUNDINGS)[number];

// Verilator refuses a wider signed product.
const MAX_PRODUCT_WIDTH = 512;
const MAX_LEFT_DISTANCE_WIDTH = 10;

function bothAs(type: Type, left: Expression, right: Expression): Expression[] {
  return [convertNode(left, type), convertNode(right, type)];
}

export function addition(operator: 'add' | 'sub', left: Expression, right: Expression): Expression {
  const { width, signed, frac } = commonType(left.type, right.type);
  const type = makeType(width + 1, signed || operator === 'sub', frac);
  return makeNode({ kind: 'arithmetic', operator }, type, bothAs(type, left, right));
}

/** Operands keep their own widths: extending them first costs a second DSP block. */
export function multiplication(left: Expression, right: Expression): Expression {
  const signed = left.type.signed || right.type.signed;
  const type = makeType(left.type.width + right.type.width, signed, left.type.frac + right.type.frac);
  if (type.width > MAX_PRODUCT_WIDTH) {
    throw misuse(`a product may have at most ${MAX_PRODUCT_WIDTH} bits, and this one has ${type.width}.`);
  }
  const operands = [left, right].map((operand) =>
    signed && !operand.type.signed ? convertNode(operand, sint(operand.type.width + 1, operand.type.frac)) : operand,
  );
  return makeNode({ kind: 'arithmetic', operator: 'mul' }, type, operands);
}

/**
 * Barrett's method: the quotient is a product with the reciprocal, which has bits enough to be exact for every value.
 * A negative value is first raised by a multiple of the modulus.
 */
export function remainder(value: Expression, modulus: bigint): Expression {
  const whole = (number: bigint): Expression => constantNode(narrowestType({ min: 0n, max: number }, 0), number);
  const { min, max } = value.range;
  const raise = min < 0n ? ((modulus - 1n - min) / modulus) * modulus : 0n;
  const dividend = convertNode(addition('add', value, whole(raise)), whole(max + raise).type);
  const shift = dividend.type.width + bitLength(modulus - 1n);
  const reciprocal = ((1n << BigInt(shift)) + modulus - 1n) / modulus;
  const quotient = constantShift(multiplication(dividend, whole(reciprocal)), -shift);
  const { type } = whole(modulus - 1n);
  const taken = multiplication(convertNode(quotient, type), whole(modulus));
  return convertNode(addition('sub', convertNode(dividend, type), convertNode(taken, type)), type);
}

export function bitwise(operator: BitOperator, left: Expression, right: Expression): Expression {
  const type = commonType(left.type, right.type);
  return makeNode({ kind: 'bitwise', operator }, type, bothAs(type, left, right));
}

export function comparison(operator: Comparison, left: Expression, right: Expression): Expression {
  return makeNode({ kind: 'compare', operator }, bool, bothAs(commonType(left.type, right.type), left, right));
}

export function asCondition(condition: Expression, subject: string): Expression {
  if (condition.type.width !== 1) {
    throw misuse(`${subject} must be one bit, not ${typeName(condition.type)}. Compare it, or use .any().`);
  }
  return castNode(condition, bool, 0);
}

export function selection(condition: Expression, ifTrue: Expression, ifFalse: Expression): Expression {
  const type = commonType(ifTrue.type, ifFalse.type);
  return makeNode({ kind: 'select' }, type, [asCondition(condition, 'a condition'), ...bothAs(type, ifTrue, ifFalse)]);
}

export function extreme(picks: 'min' | 'max', left: Expression, right: Expression): Expression {
  const type = commonType(left.type, right.type);
  // With 0 on the right, as in a ReLU, both are a test of the sign bit.
  const leftWins = comparison(picks === 'min' ? 'lt' : 'ge', left, right);
  return makeNode({ kind: 'select', picks }, type, [leftWins, ...bothAs(type, left, right)]);
}

export function magnitude(value: Expression): Expression {
  const { min, max } = value.range;
  const zero = constantNode(bool, 0n);
  const absolute = selection(comparison('lt', value, zero), addition('sub', zero, value), value);
  return convertNode(absolute, narrowestType({ min: 0n, max: -min > max ? -min : max }, value.type.frac));
}

export function concatenation(parts: readonly Expression[]): Expression {
  return makeNode({ kind: 'concat' }, uint(parts.reduce((width, part) => width + part.type.width, 0)), parts);
}

export function constantShift(value: Expression, distance: number): Expression {
  const { width, signed, frac } = value.type;
  return castNode(value, makeType(Math.max(1, width + distance), signed, frac), distance);
}

export function variableShift(direction: 'left' | 'right', value: Expression, distance: Expression): Expression {
  if (distance.type.signed || distance.type.frac > 0) {
    throw misuse(`a shift distance must be an unsigned integer, not ${typeName(distance.type)}.`);
  }
  const limit = direction === 'left' ? MAX_LEFT_DISTANCE_WIDTH : 32;
  if (distance.type.width > limit) {
    throw misuse(`the distance of a ${direction} shift may have at most ${limit} bits, not ${distance.type.width}.`);
  }
  const { width, signed, frac } = value.type;
  const type = makeType(direction === 'left' ? width + 2 ** distance.type.width - 1 : width, signed, frac);
  return makeNode({ kind: 'shift', direction }, type, [convertNode(value, type), distance]);
}

export function rounding(value: Expression, frac: number, mode: Rounding): Expression {
  const dropped = value.type.frac - frac;
  const floor = (exact: Expression): Expression =>
    convertNode(exact, makeType(Math.max(1, exact.type.width - dropped), exact.type.signed, frac));
  if (dropped <= 0 || mode === 'floor') return floor(value);
  const [{ width, signed }, half] = [value.type, 1n << BigInt(dropped - 1)];
  const bias = (stored: bigint): Expression => constantNode(uint(dropped, value.type.frac), stored);
  const isNegative = signed ? castNode(value, bool, 1 - width) : constantNode(bool, 0n);
  const biases = {
    nearest: () => bias(half),
    even: () => selection(castNode(value, bool, -dropped), bias(half), bias(half - 1n)),
    away: () => selection(isNegative, bias(half - 1n), bias(half)),
    zero: () => selection(isNegative, bias(2n * half - 1n), bias(0n)),
  };
  return floor(addition('add', value, biases[mode]()));
}

/** Whether a value lies below and above a type's range, by its top bits, since a comparison would take a carry chain. */
function outside(given: Expression, type: Type): { readonly below: Expression; readonly above: Expression } {
  const [{ min, max }, fraction] = [typeRange(type), type.frac - given.type.frac];
  const value = convertNode(given, makeType(given.type.width + fraction, given.type.signed, type.frac));
  const [{ width, signed }, low] = [value.type, type.width - Number(type.signed)];
  const isNegative = signed ? castNode(value, bool, 1 - width) : constantNode(bool, 0n);
  const top = (operator: BitOperator): Expression =>
    makeNode({ kind: 'reduce', operator }, bool, [castNode(value, uint(width - low), -low)]);
  const not = (bit: Expression): Expression => makeNode({ kind: 'not' }, bool, [bit]);
  const never = constantNode(bool, 0n);
  return {
    below: value.range.min >= min ? never : type.signed ? bitwise('and', isNegative, not(top('and'))) : isNegative,
    above:
      value.range.max <= max ? never : value.range.min >= 0n ? top('or') : bitwise('and', not(isNegative), top('or')),
  };
}

export function saturation(value: Expression, type: Type): Expression {
  const [{ min, max }, { below, above }] = [typeRange(type), outside(value, type)];
  const raised = selection(below, constantNode(type, min), convertNode(value, type));
  return selection(above, constantNode(type, max), raised);
}
