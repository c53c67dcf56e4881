import { expect, test } from 'vitest';
import { buildTarget } from '../../src/flows/target.js';
import { Simulator } from '../../src/hdl/simulator.js';
import { faultSites } from '../../src/hdl/sites.js';
import * as api from '../../src/index.js';
import { expectCleanRtl, expectVerified } from '../support/helpers.js';
import { productLike } from '../support/kernels.js';
import { drawing, randomKernel } from '../support/recurrences.js';
import { sample, SLOW } from '../support/slow.js';

const protect = 'recompute';
const DIAGONAL = { parameters: { length: 4, width: 2 }, mapping: '1,1/1,-1' };
const multipliers = ({ top }) => faultSites(top).filter(({ path, pe }) => pe && path.at(-1) === 'product').length;

// The testbench changes test_skip and test_request at random.
test.each([
  ['substring-distance', { parameters: { monitor: true } }],
  ['fir', { parameters: { form: 'two-way', vote: true } }],
  ['matmul', { parameters: { rows: 2, cols: 3, dataflow: 'os', maxDepth: 9, vote: true, monitor: true } }],
  ['substring-distance', DIAGONAL],
])('%s %j verifies in both simulators, and lints', SLOW, async (design, options) => {
  await expectVerified(design, { ...options, protect });
  await expectCleanRtl(design, { ...options, protect });
});

test.each([
  ['fir', { taps: 2, keepH: true }],
  ['fir', { taps: 5, form: 'two-way' }],
  ['edit-distance', { length: 4, maxDepth: 9, vote: true }],
  ['matmul', { rows: 3, cols: 1 }],
  ['matmul', { rows: 3, cols: 4, dataflow: 'is', vote: true, relu: true }],
  ['matmul', { dataflow: 'hex' }],
  ['closure', { n: 3 }],
])('%s %j verifies', async (design, parameters) => {
  await expectVerified(design, { parameters, protect, sim: 'icarus' });
});

test.each([1, 2, 3, 4])('a random kernel, whose PEs differ, verifies with seed %i', async (seed) => {
  const drawn = randomKernel(api, drawing(seed), { counters: false });
  const size = Object.fromEntries(drawn.indices.slice(1).map((index) => [index, 3]));
  await expectVerified(api.array(drawn, { project: 'i', size }), {
    protect,
    parameters: { vote: seed % 2 === 0 },
    sim: 'icarus',
    seed,
  });
});

test('it adds no multiplier', async () => {
  expect(multipliers(await buildTarget('matmul', { protect, parameters: { vote: true } }))).toBe(16);
});

/** The beats that a filter takes in 120 cycles, once it is running. */
async function beatsTaken(parameters, inputsAt) {
  const simulator = new Simulator((await buildTarget('fir', { protect, parameters: { taps: 3, ...parameters } })).top);
  const offered = { s_axis_x_tvalid: 1n, s_axis_h_tvalid: 1n, m_axis_y_tready: 1n };
  simulator.cycle({}, { reset: true });
  const taken = Array.from(
    { length: 140 },
    (_, cycle) => simulator.cycle({ ...offered, ...inputsAt(cycle) }).s_axis_x_tready,
  );
  return taken.slice(20).filter((ready) => ready === 1n).length;
}

test.each([
  [{}, 0, 60],
  [{}, 1, 80],
  [{}, 4, 100],
  [{}, 255, 120],
  [{ vote: true }, 0, 40],
  [{ form: 'two-way' }, 0, 60],
  [{ form: 'two-way' }, 255, 60],
])('with %j and test_skip at %i, 120 cycles take %i beats', async (parameters, skip, beats) => {
  expect(await beatsTaken(parameters, () => ({ test_skip: BigInt(skip) }))).toBe(beats);
});

test('a request costs one cycle', async () => {
  expect(
    await beatsTaken({}, (cycle) => ({ test_skip: 255n, test_request: BigInt(cycle === 50 || cycle === 90) })),
  ).toBe(118);
});

const stuck = (design, options) =>
  api.inject(design, { ...options, protect, model: 'stuck', sites: 'arithmetic', exhaustive: true });

sample(0).each([
  ['substring-distance', { parameters: { length: 3, width: 2 } }, [[2]]],
  ['edit-distance', { parameters: { length: 3, width: 2, maxDepth: 7 } }, [[0], [2]]],
  ['fir', { parameters: { taps: 3, width: 3, form: 'two-way' } }, [[2]]],
  [
    'matmul',
    { parameters: { rows: 2, cols: 3, width: 2, vote: true } },
    [
      [0, 1],
      [0, 2],
      [1, 1],
      [1, 2],
    ],
  ],
  ['substring-distance', DIAGONAL, undefined],
])('%s %j keeps its guarantee for every stuck bit', async (design, options, border) => {
  const { breaches, covered, outcomes, guarantee } = await stuck(design, options);
  expect(breaches).toEqual([]);
  expect(Math.min(covered, outcomes.detected + outcomes.corrected)).toBeGreaterThan(0);
  if (border) expect(guarantee.except).toEqual(border);
  else expect(guarantee.except.length).toBeLessThanOrEqual(2);
});

test('a PE that works out a boundary value is named, since no neighbour repeats that', SLOW, async () => {
  const [i, j] = api.indices('i', 'j');
  const design = api.array(
    productLike(({ a, b, c }) => ({ c: c.add(a.mul(b)) }), {
      operand: api.sint(2),
      sum: api.sint(8),
      init: i.value(api.uint(2)).mul(j.value(api.uint(2))),
    }),
    {
      schedule: [1, 1, 1],
      space: [
        [1, 0, -1],
        [0, 1, -1],
      ],
      size: { i: 2, j: 2, k: 3 },
    },
  );
  const { breaches, covered, guarantee } = await stuck(design, { stalls: 'none' });
  expect([breaches, covered > 0]).toEqual([[], true]);
  expect(guarantee.except).toContainEqual([3, 3]);
});

test('tokens go the longer way, and a two-way array needs none for its guarantee', async () => {
  const guaranteeOf = async (design, parameters) => (await buildTarget(design, { protect, parameters })).guarantee;
  expect(await guaranteeOf('matmul', { rows: 5, cols: 2 })).toMatchObject({
    except: [
      [4, 0],
      [4, 1],
    ],
    needsZero: 'test_skip',
  });
  expect((await guaranteeOf('fir', { form: 'two-way' })).needsZero).toBeUndefined();
});

test('without tokens the same faults go unnoticed, and no guarantee is claimed', SLOW, async () => {
  const silentIn = async (hold) => {
    const { byPe, guarantee } = await stuck('fir', { parameters: { taps: 3, width: 3 }, stalls: 'none', hold });
    return [byPe[0].outcomes.silent > 0, guarantee === null];
  };
  expect(await silentIn({ test_skip: 255 })).toEqual([true, true]);
  expect(await silentIn({ test_skip: 0 })).toEqual([false, false]);
  await expect(silentIn({ test_skip: 256 })).rejects.toThrow('test_skip must be a whole number from 0 to 255');
});

test.each([
  ['matadd', {}, 'all work in the same cycle'],
  ['matmul', { parameters: { pipeline: 1 } }, 'its cells are pipelined'],
  ['fir', { parameters: { taps: 2, vote: true } }, 'needs two neighbours in a line'],
  ['matmul', { mapping: '1,1,1/1,0,0/0,1,0' }, 'no idle neighbour'],
  ['edit-distance', { parameters: { length: 2 } }, 'none would be covered'],
  ['closure', { parameters: { vote: true } }, 'a vote needs two tokens'],
  ['examples/largest.ts', {}, 'it is no uniform recurrence'],
])('%s %j is refused', async (design, options, reason) => {
  await expect(buildTarget(design, { ...options, protect })).rejects.toThrow(reason);
});
