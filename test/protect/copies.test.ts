import { expect, test } from 'vitest';
import { buildTarget } from '../../src/flows/target.js';
import { modulesUnder } from '../../src/hdl/module.js';
import { array, inject, run, sint } from '../../src/index.js';
import { expectCleanRtl, expectVerified, grid, multiply } from '../support/helpers.js';
import { horner, productLike, WS } from '../support/kernels.js';
import { sample, SLOW } from '../support/slow.js';

// Of the latency, which the testbench checks to the cycle: 3 cycles to launch a job, 3 from the buffers to a PE, 1 for
// the comparators or voters, and 2 to the port.
const SHELL_CYCLES = 9;

/** Counts what was generated, and simulates it. */
async function measured(protect, parameters) {
  const { top, blueprint } = await buildTarget('matmul', { protect, parameters });
  await expectVerified('matmul', { protect, parameters, sim: 'icarus' });
  const named = (name) => modulesUnder(top).find((module) => name.test(module.name));
  const pes = named(/^mesh$/).instances;
  const inPes = (of) => pes.flatMap(({ module }) => of(module)).length;
  const { streams, period } = blueprint.protocol.layout;
  return {
    sites: new Set(pes.map(({ site }) => site.slice(0, 2).join())).size,
    macs: inPes(({ wires }) => wires.filter(({ value }) => value.operator === 'mul')),
    extraRegisters: inPes(({ registers }) => registers.filter(({ name }) => /^a_\d_d\d+_q$/.test(name))),
    cycles: streams.at(-1).latency - SHELL_CYCLES,
    period,
    voters: named(/^c_(voters|comparators)$/).registers.filter(({ name }) => name.startsWith('voted')).length,
  };
}

const square = (n, more) => ({ rows: n, cols: n, width: 4, ...more });

sample(0, 1).each([2, 3, 4, 5])("mirror has Esonu's counts at N = %i", async (n) => {
  const delay = n % 2 === 0 ? n - 1 : n - 2;
  expect(await measured('mirror', square(n))).toEqual({
    sites: n * n,
    macs: n * n + (n % 2) * n,
    extraRegisters: 2 * n * delay,
    cycles: 3 * n - 2 + delay,
    period: 2 * n - 1 + delay,
    voters: Math.ceil(n / 2),
  });
});

sample(0, 3, 6, 10).each([
  ['mirror', square(3, { base: 'm6' }), { sites: 15, macs: 20, cycles: 10 }],
  ['mirror', square(4, { base: 'm6' }), { sites: 28, macs: 28, cycles: 16 }],
  ['mirror-correct', square(3, { method: 1 }), { sites: 18, macs: 24, extraRegisters: 12, cycles: 8, voters: 2 }],
  // Esonu counts the voter's cycle here, which makes 4N - 2.
  ['mirror-correct', square(3), { sites: 12, macs: 18, cycles: 10 - 1 }],
  ['mirror-correct', square(4), { sites: 20, macs: 32, cycles: 14 - 1 }],
  ['hex-vote', { rows: 4, cols: 3, depth: 2 }, { sites: 10, macs: 10, cycles: 15, voters: 1 }],
  ['hex-vote', { rows: 3, cols: 4, depth: 2, hardened: false }, { sites: 10, macs: 10, cycles: 15, voters: 1 }],
  ['hex-vote', square(4), { sites: 24, macs: 24, cycles: 18, voters: 2 }],
  ['triple', square(3, { form: 'plain' }), { macs: 27, cycles: 7, voters: 3 }],
  ['triple', square(3, { form: 'diverse' }), { macs: 27, cycles: 7, voters: 3 }],
  ['triple', square(3, { form: 'merged' }), { macs: 45, cycles: 9 }],
  ['triple', square(3, { form: 'merged-hex' }), { macs: 57, cycles: 7 }],
  ['triple', square(3, { form: 'time-shared' }), { macs: 15, cycles: 15 }],
])('%s %j has the published counts', async (protect, parameters, counts) => {
  expect(await measured(protect, parameters)).toMatchObject(counts);
});

test.each([
  ['mirror', { rows: 2, cols: 3, depth: 5, monitor: true }],
  ['mirror-correct', { rows: 3, cols: 2, dataflow: 'os', depth: 2, bias: true, accumulate: 2 }],
  ['hex-vote', { rows: 2, cols: 5, depth: 3, signed: false, monitor: true }],
  ['triple', { rows: 2, cols: 3, depth: 4, form: 'time-shared' }],
])('%s verifies in both simulators at %j, and at one point', SLOW, async (protect, parameters) => {
  await expectVerified('matmul', { protect, parameters });
  await expectCleanRtl('matmul', { protect, parameters });
  await expectVerified('matmul', { protect, parameters: { rows: 1, cols: 1 }, sim: 'icarus' });
});

test.each(['mirror', 'hex-vote'])('%s multiplies matrices that are larger than it', async (protect) => {
  const [a, b] = [grid(5, 7, (i, k) => 31 * i - 17 * k), grid(7, 4, (k, j) => 11 * k - 40 * j)];
  const { outputs } = await run('matmul', {
    protect,
    parameters: { rows: 3, cols: 3 },
    inputs: { a, b },
    sim: 'icarus',
  });
  expect(outputs.c.values).toEqual(multiply(a, b).flat());
});

test('a cell that is not linear can be mirrored, and a maximum voted on', async () => {
  await expectVerified(array(horner, WS), { protect: 'mirror-correct', parameters: { depth: 2 }, sim: 'icarus' });
  const greatest = productLike(({ a, b, c }) => ({ c: c.max(a.add(b)) }), { sum: sint(9) });
  await expectVerified(array(greatest, WS), { protect: 'hex-vote', sim: 'icarus' });
});

const TINY = { rows: 2, cols: 3, depth: 2, width: 2 };
const campaign = (protect, parameters, options) =>
  inject('matmul', { protect, parameters: { ...TINY, ...parameters }, exhaustive: true, stalls: 'none', ...options });

sample(0).each([
  ['mirror', {}, 'stuck', 'detected'],
  ['mirror-correct', {}, 'stuck', 'corrected'],
  ['mirror-correct', { method: 1 }, 'stuck', 'corrected'],
  ['hex-vote', { rows: 3, depth: 3 }, 'stuck', 'corrected'],
  ['triple', { form: 'time-shared' }, 'flip', 'corrected'],
])('%s %j keeps its guarantee for every %s fault in a PE', async (protect, parameters, model, usual) => {
  const { breaches, covered, trials, outcomes } = await campaign(protect, parameters, { model, sites: 'pe' });
  expect([breaches, covered]).toEqual([[], trials]);
  expect(outcomes[usual]).toBeGreaterThan(0);
});

test(
  "in the paper's hexagonal array a transient in b outvotes the right copy, and so does a stuck bit in a or b",
  SLOW,
  async () => {
    const escapes = async (model) => {
      const registers = new Set();
      const onTrial = ({ fault, outcome }) => {
        if (!['corrected', 'masked'].includes(outcome)) registers.add(/(\w+)\[/.exec(fault)[1]);
      };
      const { passed } = await campaign(
        'hex-vote',
        { rows: 3, depth: 3, hardened: false },
        { model, sites: 'pe', onTrial },
      );
      expect(passed).toBe(true);
      return [...registers].sort();
    };
    expect(await escapes('flip')).toEqual(['b_q']);
    expect(await escapes('stuck')).toEqual(['a_q', 'b_q']);
  },
);

test.each([
  ['mirror', 'matmul', { dataflow: 'hex' }, /projected along \(1, 1, 1\).*-p base=baseline/],
  ['mirror', 'fir', {}, /shape of a matrix product, but stream x runs along \(1, 1\)/],
  ['triple', 'vecmat', {}, /this one has 2 indices/],
  ['hex-vote', array(horner, WS), {}, /terms in different orders/],
  ['mirror', 'matmul', { keepB: true }, /keep is for a projection/],
])('%s refuses case %#', async (protect, design, parameters, reason) => {
  await expect(buildTarget(design, { protect, parameters })).rejects.toThrow(reason);
});

test('a scheme with an array of its own refuses a mapping that it would ignore', async () => {
  await expect(buildTarget('matmul', { protect: 'triple', mapping: '1,1,1/1,0,0/0,1,0' })).rejects.toThrow(
    'would have no effect',
  );
});
