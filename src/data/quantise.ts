import { itemAt, mapped, UsageError, type Sequence } from '../base/index.js';
import { narrowestType, rangeText, typeRange, type Type } from '../hdl/index.js';
import { span, union } from '../hdl/nodes/index.js';
import { integers } from './integers.js';
import { placeOf, textOf, type Entry, type Fraction, type Matrix } from './matrix.js';

/** What to tell the user, given the narrowest type that would hold the whole matrix. */
export type Advice = (needed: Type) => string;

interface Quantising {
  readonly modulus?: bigint;
  /** What to add to the refusal of a fraction in an integer input. */
  readonly forFractions?: string;
}

/** A tie goes upwards, as in `Math.round`. */
function nearest({ numerator, denominator }: Fraction, frac: number): bigint {
  const [raised, divisor] = [(numerator << BigInt(frac + 1)) + denominator, 2n * denominator];
  return raised / divisor - (raised % divisor < 0n ? 1n : 0n);
}

function toStored(matrix: Matrix, entry: Entry, index: number, frac: number, forFractions: string = ''): bigint {
  if (typeof entry === 'bigint') return frac === 0 ? entry : entry << BigInt(frac);
  const refuse = (flaw: string): UsageError => new UsageError(`${placeOf(matrix, index)}: ${textOf(entry)} ${flaw}`);
  if (typeof entry === 'number' && !Number.isFinite(entry * 2 ** frac)) throw refuse('is not a finite number.');
  if (frac === 0 && !Number.isInteger(entry))
    throw refuse(`is not a whole number, and the input is an integer.${forFractions}`);
  return typeof entry === 'number' ? BigInt(Math.round(entry * 2 ** frac)) : nearest(entry, frac);
}

/** The stored integers of a matrix with so many fraction bits, whatever their range. */
export function toStoredIntegers(matrix: Matrix, frac: number): Sequence<bigint> {
  return mapped(matrix.values, (value, index) => toStored(matrix, value, index, frac));
}

function outOfRange(matrix: Matrix, index: number, type: Type, advise: Advice): UsageError {
  let range = span(0n);
  for (const value of toStoredIntegers(matrix, type.frac)) range = union(range, span(value));
  const needed = narrowestType(range, type.frac, type.signed || range.min < 0n);
  return new UsageError(
    `${placeOf(matrix, index)}: ${textOf(itemAt(matrix.values, index))} does not fit ` +
      `${type.signed ? 'a signed' : 'an unsigned'} ${type.width}-bit input (${rangeText(typeRange(type), type.frac)}).\n` +
      advise(needed),
  );
}

/**
 * A matrix as stored integers. Fixed point rounds to nearest. A value out of range is refused, never wrapped, but for
 * a negative one down to minus the input's modulus, which stands for its remainder.
 */
export function quantise(matrix: Matrix, type: Type, advise: Advice, options: Quantising = {}): Sequence<bigint> {
  const { modulus, forFractions } = options;
  const [{ min, max }, stored] = [typeRange(type), integers(type, matrix.values.length)];
  for (let index = 0; index < stored.length; index++) {
    const value = toStored(matrix, itemAt(matrix.values, index), index, type.frac, forFractions);
    if (value >= min && value <= max) stored.set(index, value);
    else if (modulus !== undefined && value < 0n && value >= -modulus) stored.set(index, value + modulus);
    else throw outOfRange(matrix, index, type, advise);
  }
  return stored;
}
