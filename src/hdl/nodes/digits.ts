import { at, count, get, type Dictionary } from '../../base/index.js';
import { LOW } from '../logic.js';
import { uint } from '../type.js';
import { concat, constant, select, Value, type Bit } from '../value.js';
import { castNode } from './construct.js';
import type { Expression, NodeOf } from './expression.js';

type DigitState = Dictionary<Value>;

/** A result that is found one bit at a time, from the top, each by one trial subtraction. */
export interface DigitRecurrence {
  readonly name: string;
  readonly digits: number;
  readonly start: DigitState;
  /** The state as wide as it must be to go from `done` digits to `goal`. */
  sized(state: DigitState, done: number, goal: number): DigitState;
  /** One digit more, in the same widths. */
  step(state: DigitState): DigitState;
  result(state: DigitState): Value;
}

function slice(value: Value, width: number, low: number): Value {
  return new Value(castNode(value.node, uint(width), -low));
}

/** Takes `amount` from `trial` if it goes, which gives the next digit. */
function restoring(trial: Value, amount: Value, width: number): { readonly digit: Bit; readonly remainder: Value } {
  const difference = trial.sub(amount).named('trial');
  const digit = difference.bit(difference.type.width - 1).not();
  return { digit, remainder: select(digit, slice(difference, width, 0), slice(trial, width, 0)).named('remainder') };
}

function shiftedIn(value: Value, low: Value): Value {
  return slice(concat([low, value]), value.type.width, 0);
}

/** The dividend's low bits leave `bits` at the top as the quotient's come in below. */
function division(dividend: Value, divisor: Value, digits: number): DigitRecurrence {
  const { width } = divisor.type;
  return {
    name: 'quotient',
    digits,
    start: { remainder: slice(dividend, width, digits), bits: slice(dividend, digits, 0), divisor },
    sized: (state) => state,
    step: (state) => {
      const bits = get(state, 'bits');
      const trial = concat([bits.bit(digits - 1), get(state, 'remainder')]);
      const { digit, remainder } = restoring(trial, get(state, 'divisor'), width);
      return { ...state, remainder, bits: shiftedIn(bits, digit) };
    },
    result: (state) => get(state, 'bits'),
  };
}

/** A remainder is at most twice the root so far, and so one bit wider. */
function squareRoot(radicand: Value, digits: number): DigitRecurrence {
  return {
    name: 'root',
    digits,
    start: { remainder: LOW, bits: LOW, radicand: slice(radicand, 2 * digits, 0) },
    sized: (state, done, goal) => {
      const [left, width] = [get(state, 'radicand'), 2 * (digits - done)];
      return {
        remainder: slice(get(state, 'remainder'), goal + 1, 0),
        bits: slice(get(state, 'bits'), goal, 0),
        radicand: slice(left, width, left.type.width - width),
      };
    },
    step: (state) => {
      const [bits, left, before] = [get(state, 'bits'), get(state, 'radicand'), get(state, 'remainder')];
      const trial = concat([slice(left, 2, left.type.width - 2), before]);
      const { digit, remainder } = restoring(trial, concat([constant(1, uint(2)), bits]), before.type.width);
      return { remainder, bits: shiftedIn(bits, digit), radicand: shiftedIn(left, constant(0, uint(2))) };
    },
    result: (state) => get(state, 'bits'),
  };
}

export function recurrenceFor({ operator, type }: NodeOf<'digits'>, operands: readonly Expression[]): DigitRecurrence {
  const operand = (position: number): Value => new Value(at(operands, position));
  return operator === 'div' ? division(operand(0), operand(1), type.width) : squareRoot(operand(0), type.width);
}

/** The digits from `done` to `goal`, with no register. */
export function advanced(recurrence: DigitRecurrence, state: DigitState, done: number, goal: number): DigitState {
  return count(goal - done).reduce(
    (before, digit) => recurrence.step(recurrence.sized(before, done + digit, done + digit + 1)),
    state,
  );
}

export function unrolled(node: NodeOf<'digits'>, operands: readonly Expression[]): Expression {
  const recurrence = recurrenceFor(node, operands);
  return recurrence.result(advanced(recurrence, recurrence.start, 0, recurrence.digits)).node;
}
