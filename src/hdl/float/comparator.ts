import { get } from '../../base/index.js';
import { nanOf, type FloatFormat, type FloatOperator } from '../../float/index.js';
import { concat, select, type Bit, type Value } from '../value.js';
import { fieldsOf, operandsIn, type Fields } from './fields.js';
import type { Step } from './step.js';

/** By sign and magnitude, so that -0 comes before +0. Equal values may give either answer. */
function precedes(x: Fields, y: Fields): Bit {
  return select(x.sign.xor(y.sign), x.sign, x.magnitude.lt(y.magnitude).xor(x.sign));
}

function areEqual(x: Fields, y: Fields): Bit {
  return x.magnitude.eq(y.magnitude).and(x.sign.eq(y.sign).or(x.zero));
}

function wordOf({ magnitude, sign }: Fields): Value {
  return concat([magnitude, sign]);
}

export type Comparing = Extract<FloatOperator, 'lt' | 'le' | 'eq' | 'min' | 'max'>;

export function comparator(operator: Comparing, format: FloatFormat): Step[] {
  const next: Step['next'] = (state) => {
    const [x, y] = operandsIn(state, [format, format]);
    const [isLess, isEqual, isUnordered] = [precedes(x, y), areEqual(x, y), x.nan.or(y.nan)];
    if (operator === 'min' || operator === 'max') {
      const chosen = select(operator === 'min' ? isLess : isLess.not(), wordOf(x), wordOf(y));
      return { [operator]: select(isUnordered, nanOf(format), chosen) };
    }
    const holds = { lt: isLess.and(isEqual.not()), le: isLess.or(isEqual), eq: isEqual }[operator];
    return { [`is_${operator}`]: holds.and(isUnordered.not()) };
  };
  return [{ next }];
}

/** An operation that only reads an operand's fields, or changes its sign. */
export function onFields(make: (fields: Fields, word: Value) => Value, name: string, format: FloatFormat): Step[] {
  const next: Step['next'] = (state) => ({ [name]: make(fieldsOf(get(state, 'x'), format), get(state, 'x')) });
  return [{ isLight: true, next }];
}
