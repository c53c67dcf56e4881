import { at, count, quote, requireOptions, requireWhole, UsageError } from '../base/index.js';

export interface TestOrderOptions {
  /** Any so many good units will do. */
  readonly needed: number;
  /** For each unit, the chance that it is good, and the time that its test takes, 1 by default. */
  readonly survival: readonly number[];
  readonly times?: readonly number[];
}

/** The unit to test after so many have passed and failed. The start counts as following a pass. */
export interface OrderStep {
  readonly passes: number;
  readonly failures: number;
  readonly afterPass: boolean;
  readonly unit: number;
}

export interface TestOrder {
  readonly steps: readonly OrderStep[];
  readonly expectedTime: number;
}

function requireRow({ needed, survival, times }: Required<TestOrderOptions>): void {
  requireWhole(needed, 'the units needed', 1, survival.length);
  if (times.length !== survival.length)
    throw new UsageError(`there are ${survival.length} chances of survival, and ${times.length} times.`);
  const unlikely = survival.findIndex((chance) => !(chance > 0 && chance < 1));
  if (unlikely >= 0)
    throw new UsageError(`a chance of survival lies between 0 and 1, not ${quote(survival[unlikely])}.`);
  const timeless = times.findIndex((time) => !(time > 0 && time < Infinity));
  if (timeless >= 0) throw new UsageError(`a test takes a time above 0, not ${quote(times[timeless])}.`);
}

/** Ben-Dov's rule: a unit that is among the cheapest both to prove success and to prove failure. */
function nextUnit(
  { survival, times }: Required<TestOrderOptions>,
  untested: readonly number[],
  needed: number,
): number {
  const cheapest = (chanceOf: (unit: number) => number, amount: number): number[] =>
    untested
      .toSorted((left, right) => at(times, left) / chanceOf(left) - at(times, right) / chanceOf(right))
      .slice(0, amount);
  const toFail = new Set(cheapest((unit) => 1 - at(survival, unit), untested.length - needed + 1));
  const toPass = cheapest((unit) => at(survival, unit), needed);
  return at(
    toPass.filter((unit) => toFail.has(unit)),
    0,
  );
}

/** The order that soonest finds enough good units in a row, or too few (Chang, Shi and Fuchs). */
export function testOrder(given: TestOrderOptions): TestOrder {
  requireOptions(given, ['needed', 'survival', 'times'], 'a row');
  const row = { ...given, times: given.times ?? given.survival.map(() => 1) };
  requireRow(row);
  const { needed, survival, times } = row;
  const steps: OrderStep[] = [];
  let expectedTime = 0;
  // A state is reached only from those with one test fewer, so its chance is complete before its turn comes.
  const start = { passes: 0, failures: 0, afterPass: true, untested: count(survival.length), chance: 1 };
  const states = new Map([['start', start]]);
  for (const { untested, chance, ...state } of states.values()) {
    const unit = nextUnit(row, untested, needed - state.passes);
    steps.push({ ...state, unit });
    expectedTime += chance * at(times, unit);
    for (const afterPass of [true, false]) {
      const [passes, failures] = [state.passes + Number(afterPass), state.failures + Number(!afterPass)];
      if (passes === needed || failures > survival.length - needed) continue;
      const key = [passes, failures, afterPass].join();
      const next = states.get(key) ?? {
        passes,
        failures,
        afterPass,
        untested: untested.filter((other) => other !== unit),
        chance: 0,
      };
      next.chance += chance * (afterPass ? at(survival, unit) : 1 - at(survival, unit));
      states.set(key, next);
    }
  }
  return { steps, expectedTime };
}
