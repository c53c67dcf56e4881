import { expect, test } from 'vitest';
import { describeTrial, parseTrial } from '../../src/faults/fault.js';
import { breaks, outcomeOf } from '../../src/faults/outcome.js';
import { aim, exhaustivePlan, sampledPlan } from '../../src/faults/plan.js';
import { rtlSites } from '../../src/faults/site.js';
import { confidenceInterval, spreadOf } from '../../src/faults/statistics.js';
import { module, uint } from '../../src/index.js';

const cell = module('cell', { x: uint(2) }, ({ x }, m) => ({ y: m.register('y', uint(3)).set(x.add(x)) }));
const sites = rtlSites(
  module('top', { x: uint(2) }, ({ x }, m) => {
    const words = m.memory('words', uint(2), 2);
    words.write(0, x);
    return m.place(cell, [0]).link({ x: words.read(1) }).outputs;
  }),
);
const allTrials = (plan) => Array.from({ length: plan.trials }, (_, index) => describeTrial(plan.trial(index)));

test('an exhaustive plan has every bit in every cycle, once', () => {
  const bits = ['words_mem[0][0]', 'words_mem[0][1]', 'words_mem[1][0]', 'words_mem[1][1]'];
  bits.push(...[0, 1, 2].map((bit) => `cell_0.y_q[${bit}]`));
  expect(allTrials(exhaustivePlan(aim(sites, 'flip'), 2))).toEqual(
    bits.flatMap((bit) => [`flip:${bit}@0`, `flip:${bit}@1`]),
  );
  expect(allTrials(exhaustivePlan(aim(sites, 'upset'), 1))).toEqual(
    [0, 1, 2].map((bit) => `upset:cell_0.sum[${bit}]@0`),
  );
  expect(new Set(allTrials(exhaustivePlan(aim(sites, 'stuck', 'pe'), 5))).size).toBe(2 * 6 * 5);
});

test('a sample is even over bits and cycles, and faults at once strike different bits', () => {
  const seen = new Map();
  for (const trial of allTrials(sampledPlan(aim(sites, 'flip'), 4, { trials: 28_000, faults: 1, seed: 3 }))) {
    seen.set(trial, (seen.get(trial) ?? 0) + 1);
  }
  expect(seen.size).toBe(28);
  // Four standard deviations around 1000.
  expect([...seen.values()].every((times) => Math.abs(times - 1000) < 125)).toBe(true);
  const several = allTrials(sampledPlan(aim(sites, 'flip'), 4, { trials: 50, faults: 7, seed: 3 }));
  expect(several.every((trial) => new Set(trial.split(',')).size === 7)).toBe(true);
});

test('every trial is read back from its description', () => {
  for (const group of ['all', 'arithmetic']) {
    for (const model of ['flip', 'stuck']) {
      const plan = sampledPlan(aim(sites, model, group), 9, { trials: 50, faults: 2, seed: 1 });
      for (let index = 0; index < plan.trials; index++) {
        expect(parseTrial(describeTrial(plan.trial(index)), sites)).toEqual(plan.trial(index));
      }
    }
  }
});

test.each([
  ['flip:cell_0.y_q[3]@0', 'this core has no fault site cell_0.y_q[3].'],
  ['flip:words_mem[2][0]@0', 'this core has no fault site words_mem[2][0].'],
  ['cell_0.y_q', 'is no fault. One looks like'],
])('%s is refused', (text, message) => {
  expect(() => parseTrial(text, sites)).toThrow(message);
});

test.each([
  [{ silent: true, wrong: true, missing: true, errorCycle: 50 }, 'silent'],
  [{ missing: true, corrected: true }, 'hung'],
  [{ missing: true, errorCycle: 0 }, 'detected'],
  [{ wrong: true, errorCycle: 3 }, 'detected'],
  [{ errorCycle: 0, corrected: true }, 'falseAlarm'],
  [{ corrected: true }, 'corrected'],
  [{}, 'masked'],
])('%j is %s', (seen, outcome) => {
  expect(outcomeOf(seen)).toBe(outcome);
});

test('a guarantee is broken only by one fault of its own model at its own sites', () => {
  const broken = (effect, fault, outcome) =>
    breaks({ effect, model: 'flip', sites: 'all' }, parseTrial(fault, sites), outcome);
  const flip = 'flip:cell_0.y_q[0]@0';
  expect(['silent', 'hung', 'detected'].map((outcome) => broken('detects', flip, outcome))).toEqual([
    true,
    true,
    false,
  ]);
  expect(['falseAlarm', 'corrected'].map((outcome) => broken('corrects', flip, outcome))).toEqual([true, false]);
  const outside = ['stuck0:cell_0.y_q[0]@0', 'upset:cell_0.sum[0]@0', `${flip},flip:cell_0.y_q[1]@0`];
  expect(outside.map((fault) => broken('detects', fault, 'silent'))).toEqual([false, false, false]);
});

// The score intervals of Newcombe (1998), "Two-sided confidence intervals for the single proportion".
test.each([
  [81, 263, 0.2553, 0.3662],
  [0, 20, 0, 0.1611],
  [1, 29, 0.0061, 0.1718],
])('%i of %i lies between %f and %f', (hits, trials, low, high) => {
  expect(confidenceInterval(hits, trials)).toEqual({ low: expect.closeTo(low, 4), high: expect.closeTo(high, 4) });
});

test('a histogram is summed up', () => {
  expect(spreadOf({ 10: 1, 2: 2, 1: 1 })).toMatchObject({ min: 1, median: 2, mean: 3.75, max: 10 });
  expect(spreadOf({})).toBeNull();
});
