import { at, mapValues, memoized, type Dictionary } from '../../base/index.js';
import {
  signBitOf,
  tiniestExponent,
  type FloatFormat,
  type FloatOperation,
  type FloatOperator,
  type NumberType,
} from '../../float/index.js';
import { castNode, labelled, wholeNode } from '../nodes/construct.js';
import type { Expression, NodeOf } from '../nodes/expression.js';
import { concat, Value } from '../value.js';
import { adder } from './adder.js';
import { comparator, onFields } from './comparator.js';
import { converter, unpack } from './converter.js';
import { exactMultiplier, multiplier } from './multiplier.js';
import { denormaliseFrom, round } from './rounding.js';
import { built, type State, type Step } from './step.js';

function formatOf({ float }: NumberType): FloatFormat {
  if (!float) throw new RangeError('internal: this operand of a float operation must be a float');
  return float;
}

function productSteps([x, y]: readonly [FloatFormat, FloatFormat], result: FloatFormat, adds: boolean): Step[] {
  const rest = adds
    ? adder(x.fraction + y.fraction + 2, result)
    : [...denormaliseFrom(tiniestExponent(x) + tiniestExponent(y), result), round(result)];
  return [...multiplier([x, y], result, adds), ...rest];
}

/** The hardware of an operation. */
export const stepsOf = memoized(({ operator, operands, result }: FloatOperation): readonly Step[] => {
  const [x, y = x] = [at(operands, 0), operands[1]];
  switch (operator) {
    case 'add':
      return [unpack(formatOf(x), formatOf(result), true), ...adder(formatOf(x).fraction + 1, formatOf(result))];
    case 'mul':
    case 'fma':
      return productSteps([formatOf(x), formatOf(y)], formatOf(result), operator === 'fma');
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

/** For each of an operation's steps, the operands that it is the first to read: by name, their places. */
export function operandsOf(operation: FloatOperation): Dictionary<number>[] {
  const steps = stepsOf(operation);
  const early = operation.operands.length - steps.filter(({ takesAddend }) => takesAddend).length;
  const first = Object.fromEntries(['x', 'y'].slice(0, early).map((name, place) => [name, place]));
  return steps.map(({ takesAddend }, number) => (takesAddend ? { addend: early } : number === 0 ? first : {}));
}

/** An operand as a step reads it: its stored integer. */
export function wordOf(operand: Expression): Value {
  return new Value(wholeNode(operand));
}

const RESULT_NAMES: Partial<Record<FloatOperator, string>> = {
  add: 'sum',
  fma: 'sum',
  mul: 'term',
  convert: 'converted',
};

export function resultOf({ type, label, float }: NodeOf<'float'>, last: State): Expression {
  return labelled(castNode(concat(Object.values(last)).node, type, 0), label ?? RESULT_NAMES[float.operator]);
}

/** An operation's hardware, with no register in it. */
export function unpipelined(node: NodeOf<'float'>, operands: readonly Expression[]): Expression {
  const joining = operandsOf(node.float);
  const last = stepsOf(node.float).reduce<State>(
    (state, step, number) =>
      built(step, { ...state, ...mapValues(at(joining, number), (place) => wordOf(at(operands, place))) }).after,
    {},
  );
  return resultOf(node, last);
}
