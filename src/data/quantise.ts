import { UsageError } from '../base/errors.js';
import { span, union } from '../hdl/range.js';
import { narrowestType, rangeText, typeRange } from '../hdl/type.js';
import type { Type } from '../hdl/type.js';
import { placeOf } from './matrix.js';
import type { Matrix } from './matrix.js';

/** What to tell the user, given the narrowest type that would hold the whole matrix. */
export type Advice = (needed: Type) => string;

function toStored(matrix: Matrix, value: number | bigint, index: number, { frac }: Type): bigint {
  if (typeof value === 'bigint') return value << BigInt(frac);
  const scaled = value * 2 ** frac;
  if (!Number.isFinite(scaled)) throw new UsageError(`${placeOf(matrix, index)}: ${value} is not a finite number.`);
  if (frac === 0 && !Number.isInteger(value)) {
    throw new UsageError(`${placeOf(matrix, index)}: ${value} is not a whole number, and the input is an integer.`);
  }
  return BigInt(Math.round(scaled));
}

/** A matrix as stored integers. Fixed point rounds to nearest; a value out of range is refused, never wrapped. */
export function quantise(matrix: Matrix, type: Type, advise: Advice): bigint[] {
  const stored = matrix.values.map((value, index) => toStored(matrix, value, index, type));
  const { min, max } = typeRange(type);
  const index = stored.findIndex((value) => value < min || value > max);
  if (index < 0) return stored;
  const range = stored.reduce((bounds, value) => union(bounds, span(value)), span(0n));
  const needed = narrowestType(range, type.frac, type.signed || range.min < 0n);
  throw new UsageError(
    `${placeOf(matrix, index)}: ${String(matrix.values[index])} does not fit ` +
      `${type.signed ? 'a signed' : 'an unsigned'} ${type.width}-bit input (${rangeText({ min, max }, type.frac)}).\n` +
      advise(needed),
  );
}
