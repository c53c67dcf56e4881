import { itemAt, UsageError, type Sequence } from '../base/index.js';
import { encode, formatName, isExactIn, isFiniteIn, largestOf, numberOf, quotientOf, realOf } from '../float/index.js';
import type { FloatFormat } from '../float/index.js';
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
    const bits = encode(format, real);
    if (real.kind === 'finite' ? !isFiniteIn(format, bits) : !isExactIn(format, real)) {
      throw new UsageError(
        `${placeOf(matrix, index)}: ${textOf(entry)} does not fit ${formatName(format)}, whose largest value is ` +
          `${numberOf(format, largestOf(format))}.\nScale the data, or use a type with more exponent bits.`,
      );
    }
    if (!isExactIn(format, real)) rounded++;
    values.set(index, bits);
  }
  return { values, rounded };
}

/** The digits that read back as the very same double, with the other values spelt as NumPy and C spell them. */
export function floatText(format: FloatFormat, bits: bigint): string {
  const number = numberOf(format, bits);
  if (Object.is(number, -0)) return '-0.0';
  return Number.isFinite(number) ? String(number) : String(number).toLowerCase().replace('infinity', 'inf');
}
