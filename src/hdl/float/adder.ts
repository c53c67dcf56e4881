import { get, memoized } from '../../base/index.js';
import { biasOf, type FloatFormat } from '../../float/index.js';
import { gated } from '../logic.js';
import { uint } from '../type.js';
import { concat, select, type Bit, type Value } from '../value.js';
import { distanceFor, droppedBy, fieldsOf, narrowed, padded, topBit, type Fields } from './fields.js';
import { FLAGS, normalise, round } from './rounding.js';
import { flagIn, kept, type State, type Step } from './step.js';

/** A guard bit and a rounding bit. With a sticky bit below them, a sum rounds as the exact one does. */
export const GUARD_BITS = 2;

type Formats = readonly [FloatFormat, FloatFormat];

export function operandsIn(state: State, [first, second]: Formats): [Fields, Fields] {
  return [fieldsOf(get(state, 'x'), first), fieldsOf(get(state, 'y'), second)];
}

/** Puts the operand with the greater exponent first. Exponents have the bias of the second. */
function order(formats: Formats, precision: number): Step {
  const exponentOfX = memoized((x: Fields): Value =>
    narrowed(x.exponent.add(biasOf(formats[1]) - biasOf(formats[0]))).named('rebiased'),
  );
  return {
    steering: (state) => {
      const [x, y] = operandsIn(state, formats);
      const lead = narrowed(y.exponent.sub(exponentOfX(x))).named('lead');
      return {
        x_first: lead.lt(0).and(x.zero.not()),
        distance: distanceFor(lead.abs(), precision + GUARD_BITS),
      };
    },
    mantissa: {
      kind: 'order',
      formats,
      build: (state, steering) => {
        const [[x, y], isSwapped] = [operandsIn(state, formats), flagIn(steering, 'x_first')];
        const [left, right] = [padded(x.mantissa, precision), padded(y.mantissa, precision)];
        return { larger: select(isSwapped, left, right), smaller: select(isSwapped, right, left) };
      },
    },
    next: (state, steering, made) => {
      const [[x, y], isSwapped] = [operandsIn(state, formats), flagIn(steering, 'x_first')];
      const [differ, infinite] = [
        x.sign.xor(y.sign).named('signs_differ'),
        x.infinite.or(y.infinite).named('infinite'),
      ];
      // The greater exponent is never below the second operand's, which is not negative.
      const exponent = select(isSwapped, exponentOfX(x), y.exponent);
      return {
        ...made,
        ...kept(steering, 'distance'),
        exponent: narrowed(exponent.wrap(uint(exponent.type.width - Number(exponent.type.signed)))),
        sign: select(select(infinite, x.infinite, isSwapped), x.sign, y.sign),
        subtracts: differ.and(infinite.not()),
        infinite,
        nan: x.nan.or(y.nan).or(x.infinite.and(y.infinite).and(differ)),
      };
    },
  };
}

const ALIGN: Step = {
  steering: (state) => ({
    ...kept(state, 'distance'),
    sticky: droppedBy(get(state, 'smaller').shl(GUARD_BITS), get(state, 'distance')).any(),
  }),
  mantissa: {
    kind: 'align',
    build: (state, steering) => ({ aligned: get(state, 'smaller').shl(GUARD_BITS).shr(get(steering, 'distance')) }),
  },
  next: (state, steering, made) => ({
    ...kept(state, ...FLAGS, 'subtracts', 'exponent', 'larger'),
    ...kept(steering, 'sticky'),
    ...made,
  }),
};

/** The two's complement while `negates` is high, with one adder. */
export function negatedIf(value: Value, negates: Bit): Value {
  return select(negates, value.not(), value).add(negates).wrap(value.type);
}

const ADD: Step = {
  steering: (state) => kept(state, 'subtracts', 'sticky'),
  mantissa: {
    kind: 'add',
    build: (state, steering) => {
      const subtracts = flagIn(steering, 'subtracts');
      const larger = get(state, 'larger').shl(GUARD_BITS + 1);
      const smaller = concat([get(steering, 'sticky'), get(state, 'aligned')]);
      // A one in front of both carries into the sum.
      const terms = [larger, select(subtracts, smaller.not(), smaller)] as const;
      const total = concat([subtracts, terms[0]])
        .add(concat([subtracts, terms[1]]))
        .shr(1)
        .named('total');
      const [carry, low] = [topBit(total), total.wrap(larger.type)];
      const negative = subtracts.and(carry.not()).named('negative');
      return { mantissa: concat([negatedIf(low, negative), carry.and(subtracts.not())]), negative };
    },
  },
  next: (state, steering, made) => {
    const cancels = flagIn(steering, 'subtracts').and(get(made, 'mantissa').any().not());
    return {
      ...kept(state, ...FLAGS, 'exponent'),
      ...kept(made, 'mantissa'),
      sign: gated(flagIn(state, 'sign').xor(flagIn(made, 'negative')), cancels.not()),
    };
  },
};

/** The second operand has the result's format. The first has that too, or one with no subnormal values. */
export function adder(first: FloatFormat, result: FloatFormat): Step[] {
  const precision = Math.max(first.fraction, result.fraction) + 1;
  return [
    order([first, result], precision),
    ALIGN,
    ADD,
    normalise(precision + GUARD_BITS + 1, { stops: result.subnormals, carryBits: 1 }),
    round(result),
  ];
}
