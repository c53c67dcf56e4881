import { at, mapValues, misuse, own, requireOptions, requireWhole, type Dictionary } from '../../base/index.js';
import { Builder, type Outputs } from '../builder.js';
import { Float } from '../float/float.js';
import { asUsersCode } from '../float/type.js';
import { allTyped, isHardware, typed } from '../float/typed.js';
import { gated } from '../logic.js';
import type { Module, PortTypes } from '../module.js';
import { logicOf } from '../nodes/logic-cell.js';
import type { Values } from '../parts.js';
import { bool, type Type } from '../type.js';
import { Value, type Bit } from '../value.js';
import { latencyOf, retimed } from './retime.js';

export interface MulticycleOptions {
  /** One line for the comment above the module. */
  readonly about?: string;
  /** The least cycles from one start to the next. 1, the default, is a pipeline. More has each stage iterate. */
  readonly interval?: number;
}

export type Multicycle<I extends PortTypes, O extends PortTypes> = Module<
  I & { readonly start: Type<1> },
  O & { readonly done: Type<1> }
> & {
  /** The cycles from `start` to `done`. */
  readonly latency: number;
};

export const MAX_INTERVAL = 1024;

/**
 * A module that works out `cell` over several cycles, with one for each digit of a quotient or a root. It takes its
 * inputs in a cycle with `start`, and shows the results in that with `done`. At other times they are 0.
 */
export function multicycle<I extends PortTypes, R extends Dictionary<Value | Float>>(
  name: string,
  inputs: I,
  cell: (inputs: Values<I>) => R,
  options: MulticycleOptions = {},
): Multicycle<I, Outputs<R>> {
  requireOptions(options, ['about', 'interval'], 'a multicycle module');
  const interval = requireWhole(options.interval ?? 1, 'the interval', 1, MAX_INTERVAL);
  const floats = new Map<string, Type>();
  const logic = logicOf<PortTypes>(`the cell of "${name}"`, inputs, (values) => {
    const results: unknown = asUsersCode(() => cell(allTyped(values) as Values<I>));
    if (typeof results !== 'object' || results === null || isHardware(results))
      throw misuse(`the cell of "${name}" must return its results by name, such as { q: quotient }.`);
    return mapValues(results as Dictionary<Value | Float>, (result, key) => {
      if (!(result instanceof Float)) return result;
      floats.set(key, result.type);
      return new Value(result.node);
    });
  });
  if (own(inputs, 'start') ?? own(logic, 'done'))
    throw misuse(`"${name}" has an input start and an output done of its own.`);

  const m = new Builder(name, { about: options.about });
  const started: Bit[] = [m.input('start', bool)];
  const beat = (time: number): Bit => {
    while (started.length <= time)
      started.push(m.register(`started_${started.length}`, bool).set(at(started, started.length - 1)));
    return at(started, time);
  };
  const latency = latencyOf(logic);
  const { resultAt } = retimed(m, logic, { passing: m.inputs<PortTypes>(inputs) }, { interval, beat });
  const results = mapValues(logic, (_, key) =>
    typed(gated(resultAt(key, latency), beat(latency)), floats.get(key) ?? bool),
  );
  return Object.freeze({ ...m.finish({ ...results, done: beat(latency) }), latency }) as Multicycle<I, Outputs<R>>;
}
