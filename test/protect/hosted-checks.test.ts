import { join } from 'node:path';
import { expect, test } from 'vitest';
import { inject } from '../../src/index.js';
import { expectCleanRtl, expectVerified, generated, scratch, systolith } from '../support/helpers.js';

const options = { protect: 'hosted-checks', parameters: { rows: 1, cols: 9, width: 3, group: 4 } };

test('it verifies in both simulators, and lints', async () => {
  await expectVerified('matmul', options);
  await expectCleanRtl('matmul', options);
});

test.each(['stuck', 'flip'])(
  'a %s bit in a processor is detected, and that one is named if it spoils a result',
  async (model) => {
    const { breaches, covered, byNaming } = await inject('matmul', { ...options, model, sites: 'pe', count: 20_000 });
    const { struck, sound, none } = byNaming.faulty_processors;
    expect([breaches, covered, sound.detected, none.detected]).toEqual([[], 20_000, 0, 0]);
    expect(struck.detected).toBeGreaterThan(1000);
  },
);

test('a saved plan is built, if it has a result for each column', async () => {
  const plan = join(scratch(), 'plan.json');
  expect((await systolith(['plan', 'checks', '--processors', '9', '--group', '4', '-o', plan])).exitCode).toBe(0);
  const withColumns = (cols) => ({ protect: 'hosted-checks', parameters: { rows: 1, cols, plan } });
  await expectVerified('matmul', { ...withColumns(9), sim: 'icarus' });
  await expect(generated('matmul', withColumns(4))).rejects.toThrow(
    'the plan is for 9 results in a row, and the array has 4',
  );
});
