import { get } from '../../base/index.js';
import type { FloatFormat } from '../../float/index.js';
import { gated } from '../logic.js';
import { uint } from '../type.js';
import { concat, select } from '../value.js';
import { distanceFor, droppedBy, fieldsOf, isNegative, narrowed, negatedIf, padded, topBit } from './fields.js';
import { FLAGS, normalise, round } from './rounding.js';
import { flagIn, kept, type Step } from './step.js';

/** A guard bit and a rounding bit. With a sticky bit below them, a sum rounds as the exact one does. */
export const GUARD_BITS = 2;

/** Puts first whichever of a term and the addend has the greater exponent. */
function order(format: FloatFormat, precision: number): Step {
  return {
    takesAddend: true,
    steering: (state) => {
      const lead = narrowed(fieldsOf(get(state, 'addend'), format).exponent.sub(get(state, 'exponent'))).named('lead');
      const [isBehind, reach] = [isNegative(lead), precision + GUARD_BITS];
      // The magnitude is the inverse plus one, and only its low bits are needed.
      const inverse = select(isBehind, lead.not(), lead).wrap(uint(lead.type.width - Number(lead.type.signed)));
      return {
        term_first: isBehind.and(flagIn(state, 'zero').not()),
        distance: distanceFor(distanceFor(inverse, reach).add(isBehind), reach),
      };
    },
    mantissa: {
      kind: 'order',
      format,
      build: (state, steering) => {
        const term = padded(get(state, 'mantissa'), precision);
        const addend = padded(fieldsOf(get(state, 'addend'), format).mantissa, precision);
        const isFirst = flagIn(steering, 'term_first');
        return { larger: select(isFirst, term, addend), smaller: select(isFirst, addend, term) };
      },
    },
    next: (state, steering, made) => {
      const [addend, isFirst] = [fieldsOf(get(state, 'addend'), format), flagIn(steering, 'term_first')];
      const [sign, isInfinite] = [flagIn(state, 'sign'), flagIn(state, 'infinite')];
      const differ = sign.xor(addend.sign).named('signs_differ');
      const infinite = isInfinite.or(addend.infinite).named('infinite');
      // The greater exponent is never below the addend's, which is not negative.
      const exponent = select(isFirst, get(state, 'exponent'), addend.exponent);
      return {
        ...made,
        ...kept(steering, 'distance'),
        exponent: exponent.wrap(uint(exponent.type.width - Number(exponent.type.signed))),
        sign: select(select(infinite, isInfinite, isFirst), sign, addend.sign),
        subtracts: differ.and(infinite.not()),
        infinite,
        nan: flagIn(state, 'nan').or(addend.nan).or(isInfinite.and(addend.infinite).and(differ)),
      };
    },
  };
}

const ALIGN: Step = {
  steering: (state) => kept(state, 'distance'),
  mantissa: {
    kind: 'align',
    build: (state, steering) => {
      const [smaller, distance] = [get(state, 'smaller').shl(GUARD_BITS), get(steering, 'distance')];
      return { aligned: smaller.shr(distance), dropped: droppedBy(smaller, distance).shr(GUARD_BITS) };
    },
  },
  next: (state, _, made) => ({
    ...kept(state, ...FLAGS, 'subtracts', 'exponent', 'larger'),
    ...kept(made, 'aligned'),
    sticky: get(made, 'dropped').any(),
  }),
};

const ADD: Step = {
  steering: (state) => kept(state, 'subtracts', 'sticky'),
  mantissa: {
    kind: 'add',
    build: (state, steering) => {
      const subtracts = flagIn(steering, 'subtracts');
      const larger = get(state, 'larger').shl(GUARD_BITS + 1);
      const smaller = concat([get(steering, 'sticky'), get(state, 'aligned')]).named('smaller_aligned');
      // A one below both carries into the sum.
      const left = concat([subtracts, larger]).named('augend');
      const right = concat([subtracts, select(subtracts, smaller.not(), smaller)]).named('addend');
      const total = left.add(right).shr(1).named('total');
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

/**
 * Adds an addend of the result's format to a term with a mantissa of so many bits. That has its leading one on top,
 * unless it is zero or has the least exponent.
 */
export function adder(termBits: number, result: FloatFormat): Step[] {
  const precision = Math.max(termBits, result.fraction + 1);
  return [
    order(result, precision),
    ALIGN,
    ADD,
    normalise(precision + GUARD_BITS + 1, { stops: result.subnormals, carryBits: 1 }),
    round(result),
  ];
}
