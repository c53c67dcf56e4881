import { at, memoized } from '../../base/index.js';
import {
  signBitOf,
  type FloatFormat,
  type FloatOperation,
  type FloatOperator,
  type NumberType,
} from '../../float/index.js';
import { castNode, labelled } from '../nodes/construct.js';
import type { Expression, NodeOf } from '../nodes/expression.js';
import { makeType } from '../type.js';
import { concat, Value } from '../value.js';
import { adder } from './adder.js';
import { comparator, onFields } from './comparator.js';
import { converter } from './converter.js';
import { exactMultiplier, multiplier } from './multiplier.js';
import { built, type State, type Step } from './step.js';

function formatOf({ float }: NumberType): FloatFormat {
  if (!float) throw new RangeError('internal: this operand of a float operation must be a float');
  return float;
}

/** The hardware of an operation. */
export const stepsOf = memoized(({ operator, operands, result }: FloatOperation): readonly Step[] => {
  const [x, y = x] = [at(operands, 0), operands[1]];
  switch (operator) {
    case 'add':
      return adder(formatOf(x), formatOf(result));
    case 'mul':
      return multiplier(formatOf(x), formatOf(y), formatOf(result));
    case 'exactProduct':
      return exactMultiplier(x, y, result);
    case 'convert':
      return converter(x, result);
    case 'neg':
      return onFields((_, word) => word.xor(signBitOf(formatOf(x))), 'negated', formatOf(x));
    case 'abs':
      return onFields((_, word) => word.and(signBitOf(formatOf(x)) - 1n), 'absolute', formatOf(x));
    case 'isNaN':
      return onFields(({ nan }) => nan, 'is_nan', formatOf(x));
    case 'isInfinite':
      return onFields(({ infinite }) => infinite, 'is_infinite', formatOf(x));
    case 'isZero':
      return onFields(({ zero }) => zero, 'is_zero', formatOf(x));
    case 'signBit':
      return onFields(({ sign }) => sign, 'sign', formatOf(x));
    default:
      return comparator(operator, formatOf(x));
  }
});

export function startOf(operands: readonly Expression[]): State {
  const whole = (node: Expression): Value => new Value(node).as(makeType(node.type.width, node.type.signed));
  return Object.fromEntries(operands.map((node, place) => [at(['x', 'y'], place), whole(node)]));
}

const RESULT_NAMES: Partial<Record<FloatOperator, string>> = { add: 'sum', mul: 'term', convert: 'converted' };

export function resultOf({ type, label, float }: NodeOf<'float'>, last: State): Expression {
  return labelled(castNode(concat(Object.values(last)).node, type, 0), label ?? RESULT_NAMES[float.operator]);
}

/** An operation's hardware, with no register in it. */
export function unpipelined(node: NodeOf<'float'>, operands: readonly Expression[]): Expression {
  return resultOf(
    node,
    stepsOf(node.float).reduce((state, step) => built(step, state).after, startOf(operands)),
  );
}
