import { bitLength, bool, makeType, uint, type Type } from '../type.js';
import { castNode, constantNode, convertNode, makeNode } from './construct.js';
import type { Expression } from './expression.js';
import { addition, bitwise, comparison, magnitude, saturation, selection } from './operators.js';

const ZERO = constantNode(bool, 0n);

/** The stored integer of a value that is not negative, times a power of two and rounded down. */
function raised(value: Expression, shift: number): Expression {
  return castNode(value, uint(Math.max(1, bitLength(value.range.max) + shift)), shift);
}

function isNegative(value: Expression): Expression {
  return comparison('lt', value, ZERO);
}

/** One digit more than is wanted has been found, and is rounded off. */
function halved(digits: Expression, frac: number): Expression {
  const sum = addition('add', digits, constantNode(bool, 1n));
  return castNode(sum, uint(sum.type.width - 1, frac), -1);
}

function magnitudeBits({ width, signed }: Type): number {
  return signed ? width - 1 : width;
}

/** The nearest value of `type`, with a tie away from zero. Only the digits that the type holds are worked out. */
export function quotient(dividend: Expression, divisor: Expression, type: Type): Expression {
  const shift = type.frac + 1 + divisor.type.frac - dividend.type.frac;
  const size = (value: Expression): Expression => (value.range.min < 0n ? magnitude(value) : value);
  const [top, bottom] = [raised(size(dividend), Math.max(0, shift)), raised(size(divisor), Math.max(0, -shift))];
  const digits = Math.min(magnitudeBits(type) + 1, top.type.width);
  const found = halved(makeNode({ kind: 'digits', operator: 'div' }, uint(digits), [top, bottom]), type.frac);

  const isTooLarge = comparison('ge', raised(top, -digits), bottom);
  const beyond = constantNode(uint(magnitudeBits(type) + 1, type.frac), 1n << BigInt(magnitudeBits(type)));
  const unsigned = selection(isTooLarge, beyond, found);
  const negative = bitwise('xor', isNegative(dividend), isNegative(divisor));
  return saturation(selection(negative, addition('sub', ZERO, unsigned), unsigned), type);
}

/** The nearest value of `type` to the square root, and 0 for a negative value. */
export function root(value: Expression, type: Type): Expression {
  const positive = convertNode(
    selection(isNegative(value), ZERO, value),
    makeType(Math.max(1, bitLength(value.range.max > 0n ? value.range.max : 0n)), false, value.type.frac),
  );
  const radicand = raised(positive, 2 * (type.frac + 1) - value.type.frac);
  const digits = makeNode({ kind: 'digits', operator: 'sqrt' }, uint(Math.ceil(radicand.type.width / 2)), [radicand]);
  return saturation(halved(digits, type.frac), type);
}
