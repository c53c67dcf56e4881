import { describe, expect, test } from 'vitest';
import { cyclesAfterReset } from '../../src/emit/bench/cycle-bench.js';
import { Random } from '../../src/base/random.js';
import { throughPaths } from '../../src/hdl/combinational.js';
import { isReport } from '../../src/hdl/signals/reports.js';
import { arbiter, inject, priorityQueue, programmable, stack } from '../../src/index.js';
import { expectCleanRtl, expectVerified } from '../support/helpers.js';
import { LIBRARY } from '../support/library.js';
import { sample, SLOW } from '../support/slow.js';

// bench/library.js has every case in both simulators, and a campaign for each.

describe.each(LIBRARY)('%s %j', (design, usual, others, small) => {
  test('verifies in both simulators, and lints', SLOW, async () => {
    await expectVerified(design, { parameters: usual });
    await expectCleanRtl(design, { parameters: usual });
  });

  test.each(others)('verifies with %j', async (parameters) => {
    await expectVerified(design, { parameters, sim: 'icarus', seed: 7 });
  });

  sample(0).each(['duplicate', 'tmr'])('verifies under %s', async (protect) => {
    await expectVerified(design, { parameters: small, protect, sim: 'icarus' });
  });
});

sample(0).each([
  ['duplicate', 'stack', { depth: 6, width: 2 }],
  ['tmr', 'priority-queue', { form: 'ram', depth: 7, width: 2, payload: 1 }],
])('%s keeps its guarantee for every flip in %s', async (protect, design, parameters) => {
  const { breaches, covered, trials, outcomes } = await inject(design, { parameters, protect, exhaustive: true });
  expect([breaches, covered]).toEqual([[], trials]);
  expect(outcomes.detected + outcomes.corrected).toBeGreaterThan(0);
});

const QUEUES = ['one-clock', 'two-clock', 'ram'].map((form) => priorityQueue({ form, depth: 40 }));

test('no output follows an input within the cycle', () => {
  for (const design of [stack(), ...QUEUES, arbiter({ n: 3, conflicts: '0-1' }), programmable()]) {
    const paths = [...throughPaths(design.blueprint.engine())];
    expect(paths.filter(([output, inputs]) => !isReport(output) && inputs.length > 0)).toEqual([]);
  }
});

test('the testbench of a store fills it, drains it, and is refused at both ends', () => {
  for (const design of [stack({ depth: 90 }), ...QUEUES]) {
    const { protocol } = design.blueprint;
    const cycles = cyclesAfterReset(protocol, new Random(1), protocol.cycles);
    const full = cycles.findIndex(({ full, refused }) => full && refused);
    expect(full).toBeGreaterThan(0);
    expect(cycles.slice(full).some(({ empty, refused }) => empty && refused)).toBe(true);
  }
});
