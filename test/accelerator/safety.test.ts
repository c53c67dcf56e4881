import { expect, test } from 'vitest';
import { runPeriodicTest } from '../../src/flows/fmeda/periodic-test.js';
import { prepareDut } from '../../src/flows/inject/dut.js';
import { SMALL } from '../support/accelerator.js';
import { scratch } from '../support/helpers.js';
import { SLOW } from '../support/slow.js';

// A whole analysis takes minutes, and is a benchmark.
test("a sound block passes safety's periodic test, though its datapath leaves reset late", SLOW, async () => {
  const parameters = { ...SMALL, rows: 1, cols: 1, tileDepth: 1, outstanding: 2, monitor: true };
  const dut = await prepareDut('accelerator', { parameters, protect: 'checksum' }, true);
  await expect(runPeriodicTest({ dut, workers: 1 }, dut.core.monitor, [], scratch())).resolves.toBeGreaterThan(0);
});
