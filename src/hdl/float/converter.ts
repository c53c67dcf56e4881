import { get } from '../../base/index.js';
import {
  biasOf,
  covers,
  leastExponent,
  tiniestExponent,
  type FloatFormat,
  type NumberType,
} from '../../float/index.js';
import { gated, LOW } from '../logic.js';
import { makeType, sint, uint } from '../type.js';
import { concat, constant, select } from '../value.js';
import { distanceFor, fieldsOf, narrowed, negatedIf, padded, shiftedDown, topBit } from './fields.js';
import { denormaliseFrom, normalise, round } from './rounding.js';
import { flagIn, type Step } from './step.js';

/** An operand's fields, with the exponent in the result's bias. For an adder, they also say whether it is zero. */
export function unpack(source: FloatFormat, result: FloatFormat, isForAdder: boolean): Step {
  return {
    isLight: true,
    next: (state) => {
      const { sign, exponent, mantissa, infinite, nan, zero } = fieldsOf(get(state, 'x'), source);
      const rebiased = narrowed(exponent.add(biasOf(result) - biasOf(source)));
      return { sign, exponent: rebiased, mantissa, infinite, nan, ...(isForAdder && { zero }) };
    },
  };
}

function betweenFloats(source: FloatFormat, result: FloatFormat): Step[] {
  // A subnormal value need not move up if it is subnormal in the result too.
  const rises = source.subnormals && !(result.subnormals && leastExponent(result) >= leastExponent(source));
  return [
    unpack(source, result, false),
    ...(rises ? [normalise(source.fraction)] : []),
    ...denormaliseFrom(rises ? tiniestExponent(source) : leastExponent(source), result),
    round(result, covers(result, source) && !rises),
  ];
}

function fromFixed({ width, signed, frac }: NumberType, result: FloatFormat): Step[] {
  const magnitude: Step = {
    next: (state) => {
      const word = get(state, 'x').as(uint(width));
      const [sign, exponent] = [signed ? topBit(word) : LOW, width - 1 - frac + biasOf(result)];
      const biased = narrowed(constant(exponent, sint(32)));
      return { sign, exponent: biased, mantissa: negatedIf(word, sign), infinite: LOW, nan: LOW };
    },
  };
  return [magnitude, normalise(width - 1), ...denormaliseFrom(-frac, result), round(result)];
}

function toFixed(source: FloatFormat, { width, signed, frac }: NumberType): Step[] {
  // There is room above the result for a whole mantissa, so a value that would have to move further up is too large.
  const places = width + source.fraction + 1;
  const shift: Step = {
    next: (state) => {
      const { sign, exponent, mantissa, zero, infinite, nan } = fieldsOf(get(state, 'x'), source);
      const down = narrowed(exponent.neg().add(places - 1 - frac + biasOf(source))).named('down');
      const moved = shiftedDown(padded(mantissa, places + 1), distanceFor(down, places + 1));
      const isTooLarge = infinite.or(down.lt(0).and(zero.not())).or(moved.shr(width + 2).any());
      return { sign, nan, magnitude: concat([moved.bits(width + 1, 0), isTooLarge]) };
    },
  };
  const finish: Step = {
    next: (state) => {
      const magnitude = get(state, 'magnitude');
      const whole = magnitude.as(uint(magnitude.type.width, 2)).round(0, 'even');
      const value = select(flagIn(state, 'sign'), whole.neg(), whole).saturate(makeType(width, signed));
      return { fixed: gated(value, flagIn(state, 'nan').not()) };
    },
  };
  return [shift, finish];
}

export function converter(source: NumberType, result: NumberType): Step[] {
  if (result.float) return source.float ? betweenFloats(source.float, result.float) : fromFixed(source, result.float);
  if (source.float) return toFixed(source.float, result);
  throw new RangeError('internal: a conversion has no float');
}
