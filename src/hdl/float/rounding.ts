// The steps that end an operation. Their state is a sign, a biased exponent for the mantissa's top bit, and two flags.
import { get } from '../../base/index.js';
import { leastExponent, nanOf, type FloatFormat } from '../../float/index.js';
import { gated, LOW } from '../logic.js';
import { bitsFor, uint } from '../type.js';
import { constant, select, type Bit, type Value } from '../value.js';
import { distanceFor, isNegative, narrowed, padded, shiftedDown, shiftedUp, topBit } from './fields.js';
import { flagIn, kept, type State, type Step } from './step.js';

export const FLAGS = ['sign', 'infinite', 'nan'];

/**
 * Brings the leading one to the top, from at most `most` places down. If it `stops`, it goes no further than the least
 * exponent allows. The mantissa may come with `carryBits` above the one that its exponent is for.
 */
export function normalise(
  most: number,
  { stops = false, carryBits = 0 }: { readonly stops?: boolean; readonly carryBits?: number } = {},
): Step {
  return {
    steering: (state): State =>
      stops
        ? {
            limit: get(state, 'exponent')
              .add(carryBits - 1)
              .saturate(uint(bitsFor(most + 1))),
          }
        : {},
    mantissa: {
      kind: 'normalise',
      build: (state, { limit }) => {
        const { value, shift } = shiftedUp(get(state, 'mantissa'), most, limit);
        return { mantissa: value, shift };
      },
    },
    next: (state, _, made) => ({
      ...state,
      ...kept(made, 'mantissa'),
      exponent: narrowed(get(state, 'exponent').sub(narrowed(get(made, 'shift').sub(carryBits)))),
    }),
  };
}

/** Shifts a value that is too small for a normal one down to the least exponent. */
function denormalise(format: FloatFormat): Step {
  return {
    next: (state) => {
      const [given, exponent] = [get(state, 'mantissa'), get(state, 'exponent')];
      // The bit after the last place must stay apart from the sticky bit.
      const mantissa = padded(given, Math.max(given.type.width, format.fraction + 2));
      const distance = distanceFor(exponent.neg().add(1), mantissa.type.width).named('distance');
      return {
        ...kept(state, ...FLAGS),
        mantissa: shiftedDown(mantissa, distance),
        exponent: narrowed(exponent.max(1)),
      };
    },
  };
}

/** That step, if it is needed where the least value that can come has the exponent `tiniest`. */
export function denormaliseFrom(tiniest: number, result: FloatFormat): Step[] {
  return result.subnormals && tiniest < leastExponent(result) ? [denormalise(result)] : [];
}

/** A mantissa as a format's fraction, and the bits below that, if it has any. */
export function cutAtLastPlace(mantissa: Value, { fraction }: FloatFormat): { fraction: Value; rest?: Value } {
  const below = mantissa.type.width - 1 - fraction;
  if (below <= 0) return { fraction: padded(mantissa, fraction + 1).bits(fraction - 1, 0) };
  return { fraction: mantissa.bits(below + fraction - 1, below), rest: mantissa.bits(below - 1, 0) };
}

function roundsUp(fraction: Value, rest: Value | undefined): Bit {
  if (!rest) return LOW;
  const isOverHalf = rest.type.width > 1 ? rest.bits(rest.type.width - 2, 0).any() : LOW;
  return topBit(rest).and(isOverHalf.or(fraction.bit(0)));
}

/** The fraction of a result that is no number, or too large or too small for one. */
export function blankFraction(format: FloatFormat, isNaN: Bit): Value {
  return gated(constant(BigInt.asUintN(format.fraction, nanOf(format)), uint(format.fraction)), isNaN);
}

/** Rounds to nearest even, and packs the result. With `isExact` the format holds every value that can come. */
export function round(format: FloatFormat, isExact: boolean = false): Step {
  const allOnes = 2 ** format.exponent - 1;
  return {
    isLight: isExact,
    steering: (state) => {
      const mantissa = get(state, 'mantissa');
      const { fraction, rest } = cutAtLastPlace(mantissa, format);
      const up = roundsUp(fraction, rest).named('rounds_up');
      const carries = up.and(fraction.all()).named('carries');
      // A subnormal value has no leading one, and the field 0 unless it rounds up to a normal value.
      const field = narrowed(gated(get(state, 'exponent'), topBit(mantissa)).add(carries)).named('field');
      const isPastLargest = format.infinities
        ? field.saturate(uint(format.exponent)).all()
        : field.gt(allOnes).or(field.eq(allOnes).and(fraction.add(up).wrap(fraction.type).all()));
      const overflows = flagIn(state, 'infinite').or(isExact ? LOW : isPastLargest);
      const isSpecial = flagIn(state, 'nan').or(overflows).named('is_special');
      const vanishes = format.subnormals || isExact ? LOW : isNegative(field).or(field.any().not()).named('vanishes');
      return {
        rounds_up: up,
        carries,
        is_blank: isSpecial.or(vanishes),
        is_nan: format.infinities ? flagIn(state, 'nan') : isSpecial,
        biased: select(isSpecial, allOnes, gated(field.wrap(uint(format.exponent)), vanishes.not())),
      };
    },
    mantissa: {
      kind: 'round',
      format,
      build: (state, steering) => {
        const { fraction } = cutAtLastPlace(get(state, 'mantissa'), format);
        const rounded = fraction.add(get(steering, 'rounds_up')).wrap(fraction.type).named('rounded');
        const blank = blankFraction(format, flagIn(steering, 'is_nan'));
        return { fraction: select(flagIn(steering, 'is_blank'), blank, rounded) };
      },
    },
    next: (state, steering, made) => ({
      ...made,
      ...kept(steering, 'biased'),
      sign: flagIn(state, 'sign').and(flagIn(steering, 'is_nan').not()),
    }),
  };
}
