import { get, mapValues, type Dictionary } from '../../base/index.js';
import type { FloatFormat } from '../../float/index.js';
import { bool } from '../type.js';
import type { Bit, Value } from '../value.js';

/** The values that go from one step to the next. A unit's operands are `x`, `y` and `addend`. */
export type State = Dictionary<Value>;

/** What a step does to mantissas. A checker follows that in residues, where it repeats all else. */
export type MantissaRule =
  | { readonly kind: 'multiply'; readonly formats: readonly [FloatFormat, FloatFormat] }
  | { readonly kind: 'order'; readonly format: FloatFormat }
  | { readonly kind: 'align' }
  | { readonly kind: 'add' }
  | { readonly kind: 'normalise' }
  | { readonly kind: 'round'; readonly format: FloatFormat };

/** A part of a float operation that fits in one stage of a pipeline. */
export interface Step {
  /** Set if it has too little logic to deserve a stage. */
  readonly isLight?: boolean;
  /** Set if the last operand is needed from this step on, and not before. */
  readonly takesAddend?: boolean;
  /** The signals that steer the mantissa's logic. */
  readonly steering?: (state: State) => State;
  readonly mantissa?: MantissaRule & { readonly build: (state: State, steering: State) => State };
  /** The whole of the next state. After a unit's last step, its values side by side are the result, the first lowest. */
  readonly next: (state: State, steering: State, mantissa: State) => State;
}

/** A step with the values that it was built from, and those that it made. */
export interface BuiltStep {
  readonly step: Step;
  readonly before: State;
  readonly steering: State;
  readonly mantissa: State;
  readonly after: State;
}

function named(state: State): State {
  return mapValues(state, (value, name) => (value.node.label === undefined ? value.named(name) : value));
}

export function built(step: Step, before: State): BuiltStep {
  const steering = named(step.steering?.(before) ?? {});
  const mantissa = named(step.mantissa?.build(before, steering) ?? {});
  return { step, before, steering, mantissa, after: named(step.next(before, steering, mantissa)) };
}

export function flagIn(state: State, name: string): Bit {
  return get(state, name).as(bool);
}

/** Some of a state's values, to hand on as they are. */
export function kept(state: State, ...names: readonly string[]): State {
  return Object.fromEntries(names.map((name) => [name, get(state, name)]));
}
