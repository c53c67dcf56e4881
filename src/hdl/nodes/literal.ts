import { misuse, quote } from '../../base/index.js';
import { holds, narrowestType, rangeText, typeName, typeRange, type Type } from '../type.js';
import { constantNode } from './construct.js';
import type { Expression } from './expression.js';
import { span } from './range.js';

export type Literal = number | bigint;

// A double that needs more is a decimal such as 0.1, which the user should round on purpose.
const MAX_LITERAL_FRAC = 32;

function requireLiteral(literal: unknown, subject: string): void {
  if (typeof literal === 'bigint') return;
  if (typeof literal !== 'number' || !Number.isFinite(literal)) {
    throw misuse(`${subject} must be a number or a hardware value, not ${quote(literal)}.`);
  }
  if (Math.abs(literal) > Number.MAX_SAFE_INTEGER) {
    throw misuse(`${literal} is too large for a JavaScript number to hold exactly. Write it as a bigint.`);
  }
}

/** A bare number, in the narrowest type that holds it exactly. */
export function literalNode(literal: Literal, subject: string): Expression {
  requireLiteral(literal, subject);
  let frac = 0;
  while (typeof literal === 'number' && !Number.isInteger(literal * 2 ** frac)) {
    if (++frac > MAX_LITERAL_FRAC) {
      throw misuse(`${literal} has no short binary form. Round it with a type: constant(${literal}, sint(16, 14)).`);
    }
  }
  const stored = BigInt(typeof literal === 'number' ? literal * 2 ** frac : literal);
  return constantNode(narrowestType(span(stored), frac), stored);
}

/** The stored integer for a number in a given type. A fixed-point type rounds it to nearest. */
export function storedValue(literal: Literal, type: Type, subject: string): bigint {
  requireLiteral(literal, subject);
  if (typeof literal === 'number' && type.frac === 0 && !Number.isInteger(literal)) {
    throw misuse(`${subject} is ${literal}, but ${typeName(type)} has no fraction bits.`);
  }
  const stored =
    typeof literal === 'bigint' ? literal << BigInt(type.frac) : BigInt(Math.round(literal * 2 ** type.frac));
  if (!holds(type, span(stored))) {
    const limits = rangeText(typeRange(type), type.frac);
    throw misuse(`${subject} is ${literal}, which does not fit ${typeName(type)} (${limits}).`);
  }
  return stored;
}
