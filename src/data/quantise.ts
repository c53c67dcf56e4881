import { at } from '../base/collections.js';
import { UsageError } from '../base/errors.js';
import { span, union } from '../hdl/range.js';
import { narrowestType, rangeText, typeRange } from '../hdl/type.js';
import type { Type } from '../hdl/type.js';
import { placeOf } from './matrix.js';
import type { Entry, Fraction, Matrix } from './matrix.js';

/** What to tell the user, given the narrowest type that would hold the whole matrix. */
export type Advice = (needed: Type) => string;

// A longer whole number was written with an exponent.
const MAX_DIGITS = 40;

function textOf(entry: Entry): string {
  if (typeof entry === 'object') return entry.text;
  return String(entry).length > MAX_DIGITS && Number.isFinite(Number(entry)) ? String(Number(entry)) : String(entry);
}

/** A tie goes upwards, as in `Math.round`. */
function nearest({ numerator, denominator }: Fraction, frac: number): bigint {
  const [raised, divisor] = [(numerator << BigInt(frac + 1)) + denominator, 2n * denominator];
  return raised / divisor - (raised % divisor < 0n ? 1n : 0n);
}

function toStored(matrix: Matrix, entry: Entry, index: number, frac: number): bigint {
  if (typeof entry === 'bigint') return entry << BigInt(frac);
  const refuse = (flaw: string): UsageError => new UsageError(`${placeOf(matrix, index)}: ${textOf(entry)} ${flaw}.`);
  if (typeof entry === 'number' && !Number.isFinite(entry * 2 ** frac)) throw refuse('is not a finite number');
  if (frac === 0 && !Number.isInteger(entry)) throw refuse('is not a whole number, and the input is an integer');
  return typeof entry === 'number' ? BigInt(Math.round(entry * 2 ** frac)) : nearest(entry, frac);
}

/** The stored integers of a matrix with so many fraction bits, whatever their range. */
export function toStoredIntegers(matrix: Matrix, frac: number): bigint[] {
  return matrix.values.map((value, index) => toStored(matrix, value, index, frac));
}

/** A matrix as stored integers. Fixed point rounds to nearest; a value out of range is refused, never wrapped. */
export function quantise(matrix: Matrix, type: Type, advise: Advice): bigint[] {
  const stored = toStoredIntegers(matrix, type.frac);
  const { min, max } = typeRange(type);
  const index = stored.findIndex((value) => value < min || value > max);
  if (index < 0) return stored;
  const range = stored.reduce((bounds, value) => union(bounds, span(value)), span(0n));
  const needed = narrowestType(range, type.frac, type.signed || range.min < 0n);
  throw new UsageError(
    `${placeOf(matrix, index)}: ${textOf(at(matrix.values, index))} does not fit ` +
      `${type.signed ? 'a signed' : 'an unsigned'} ${type.width}-bit input (${rangeText({ min, max }, type.frac)}).\n` +
      advise(needed),
  );
}
