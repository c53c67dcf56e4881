import { itemAt, UsageError, type Sequence } from '../base/index.js';
import { formatName, largestOf, nearestIn, numberOf, quotientOf, realOf, type FloatFormat } from '../float/index.js';
import type { FloatType } from '../hdl/index.js';
import { integers } from './integers.js';
import { placeOf, textOf, type Matrix } from './matrix.js';

export interface StoredFloats {
  readonly values: Sequence<bigint>;
  /** How many of them the type could not hold exactly. */
  readonly rounded: number;
}

/** A matrix as the bits of the nearest floats. A number that would become infinite or NaN is refused. */
export function toFloats(matrix: Matrix, type: FloatType): StoredFloats {
  const [{ float: format }, values] = [type, integers(type, matrix.values.length)];
  let rounded = 0;
  for (let index = 0; index < values.length; index++) {
    const entry = itemAt(matrix.values, index);
    const real = typeof entry === 'object' ? quotientOf(entry.numerator, entry.denominator) : realOf(entry);
    const nearest = nearestIn(format, real);
    if (!nearest) {
      throw new UsageError(
        `${placeOf(matrix, index)}: ${textOf(entry)} does not fit ${formatName(format)}, whose largest value is ` +
          `${numberOf(format, largestOf(format))}.\nScale the data, or use a type with more exponent bits.`,
      );
    }
    if (!nearest.isExact) rounded++;
    values.set(index, nearest.bits);
  }
  return { values, rounded };
}

/** The digits that read back as the very same double, with the other values spelt as NumPy and C spell them. */
export function floatText(format: FloatFormat, bits: bigint): string {
  const number = numberOf(format, bits);
  if (Object.is(number, -0)) return '-0.0';
  return Number.isFinite(number) ? String(number) : String(number).toLowerCase().replace('infinity', 'inf');
}
