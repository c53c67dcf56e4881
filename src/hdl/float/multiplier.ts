import { get } from '../../base/index.js';
import { biasOf, type FloatFormat, type NumberType } from '../../float/index.js';
import { gated, LOW } from '../logic.js';
import { sint } from '../type.js';
import type { Bit, Value } from '../value.js';
import { fieldsOf, narrowed, negatedIf, operandsIn } from './fields.js';
import { normalise } from './rounding.js';
import type { Step } from './step.js';

type Formats = readonly [FloatFormat, FloatFormat];

/**
 * The whole product with its leading one on top, and its exponent in the result's bias. The mantissas meet in one
 * multiplier, which a DSP block can take. For an adder, the state also says whether the product is zero.
 */
export function multiplier(formats: Formats, result: FloatFormat, isForAdder: boolean): Step[] {
  const rebias = formats.reduce((bias, format) => bias - biasOf(format), biasOf(result) + 1);
  const multiply: Step = {
    mantissa: {
      kind: 'multiply',
      formats,
      build: (state) => {
        const [x, y] = operandsIn(state, formats);
        return { mantissa: x.mantissa.mul(y.mantissa).named('product') };
      },
    },
    next: (state, _, made) => {
      const [x, y] = operandsIn(state, formats);
      return {
        ...made,
        exponent: narrowed(x.exponent.add(y.exponent).named('exponents').add(rebias)),
        sign: x.sign.xor(y.sign),
        infinite: x.infinite.or(y.infinite),
        nan: x.nan.or(y.nan).or(x.infinite.and(y.zero)).or(x.zero.and(y.infinite)),
        ...(isForAdder && { zero: x.zero.or(y.zero) }),
      };
    },
  };
  const zeros = formats.reduce((most, { fraction, subnormals }) => most + (subnormals ? fraction : 0), 1);
  return [multiply, normalise(zeros)];
}

interface Factor {
  readonly mantissa: Value;
  readonly sign: Bit;
  readonly shift: Value;
}

/** A finite float as its mantissa and the places that this stands above the least exponent's. Any other has 0. */
function factorOf(word: Value, { float }: NumberType): Factor {
  if (!float) return { mantissa: word, sign: LOW, shift: LOW };
  const { sign, mantissa, exponent, infinite, nan } = fieldsOf(word, float);
  return {
    mantissa: gated(mantissa, infinite.or(nan).not()),
    sign,
    shift: exponent.sub(1).wrap(exponent.type),
  };
}

/** The product in fixed point. The second factor may be a whole number. The narrow product is signed before it is shifted. */
export function exactMultiplier(first: NumberType, second: NumberType, result: NumberType): Step[] {
  const signedIf = (value: Value, sign: Bit): Value => negatedIf(value.wrap(sint(value.type.width + 1)), sign);
  const multiply: Step = {
    next: (state) => {
      const [x, y] = [factorOf(get(state, 'x'), first), factorOf(get(state, 'y'), second)];
      const product = second.float
        ? signedIf(x.mantissa.mul(y.mantissa).named('product'), x.sign.xor(y.sign))
        : signedIf(x.mantissa, x.sign).mul(y.mantissa);
      return { term: product, distance: narrowed(x.shift.add(y.shift)) };
    },
  };
  const shift: Step = {
    next: (state) => ({ exact: get(state, 'term').shl(get(state, 'distance')).wrap(sint(result.width)) }),
  };
  return [multiply, shift];
}
