import { expect, test } from 'vitest';
import { array, circuit, input, matmul, module, run, sint, uint } from '../../src/index.js';
import { expectCleanRtl, expectVerified, grid, multiply } from '../support/helpers.js';
import { mixed, productLike, WS } from '../support/kernels.js';
import { sample } from '../support/slow.js';

const LAYER = { rows: 3, cols: 2, bias: true, shift: 7, relu: true, outWidth: 8 };
const x = grid(7, 11, (i, k) => ((i * 37 + k * 101) % 256) - 128);
const w = grid(11, 5, (k, j) => ((k * 53 + j * 29) % 64) - 32);
const bias = [900, -4000, 0, 64, 12_345];

function layer(inputs, weights, offsets) {
  const requantise = (sum, j) => Math.min(127, Math.max(0, Math.floor((Number(sum) + offsets[j]) / 128 + 0.5)));
  return multiply(inputs, weights).map((row) => row.map(requantise));
}

async function simulated(parameters, inputs, protect) {
  const { shape, values } = (
    await run('matmul', { parameters: { ...LAYER, ...parameters }, inputs, protect, sim: 'icarus' })
  ).outputs.c;
  return grid(shape[0], shape[1], (i, j) => Number(values[i * shape[1] + j]));
}

sample(0, 1, 4).each([
  [{ dataflow: 'ws', accumulate: 4, accumulateRows: 5 }, 'checksum'],
  [{ dataflow: 'is', accumulate: 4 }, 'checksum-correct'],
  [{ dataflow: 'os', accumulate: 3, maxDepth: 4 }, 'residue'],
  [{ dataflow: 'os' }, 'none'],
  [{ dataflow: 'hex', accumulate: 4 }, 'checksum'],
  [{ dataflow: 'linear', accumulate: 6, depth: 2 }, 'duplicate'],
  [{ dataflow: 'ws', accumulate: 4, keepB: true, accumulateRows: 1 }, 'tmr'],
])('%j under %s finishes sums that are deeper than the array', async (parameters, protect) => {
  const expected = layer(x, w, bias);
  expect(new Set(expected.flat()).size).toBeGreaterThan(10);
  expect(await simulated(parameters, { a: x, b: w, bias }, protect)).toEqual(expected);
  await expectVerified('matmul', { parameters: { ...LAYER, ...parameters }, protect, sim: 'icarus' });
  await expectCleanRtl('matmul', { parameters: { ...LAYER, ...parameters }, protect });
});

test('one layer feeds the next', async () => {
  const [next, offsets] = [grid(5, 3, (k, j) => ((k * 71 + j * 13) % 256) - 128), [5000, 9000, 20_000]];
  const hidden = await simulated({ accumulate: 4 }, { a: x, b: w, bias });
  expect(await simulated({ accumulate: 4 }, { a: hidden, b: next, bias: offsets })).toEqual(
    layer(layer(x, w, bias), next, offsets),
  );
});

test('a sum that the stage cannot see whole is refused', async () => {
  await expect(simulated({}, { a: x, b: w, bias })).rejects.toThrow(
    /takes 4 jobs.*adds up none\.\nUse -p accumulate=4\./,
  );
  await expect(simulated({ accumulate: 3 }, { a: x, b: w, bias })).rejects.toThrow('at most 3');
  await expect(simulated({ accumulate: 4, biasWidth: 8 }, { a: x, b: w, bias })).rejects.toThrow(
    'Use -p biasWidth=15.',
  );
});

test("a user's stage takes inputs by row, by column and by element, on one output of several", async () => {
  const design = array(mixed, { ...WS, maxDepth: 9 }).stage({
    of: 'c',
    inputs: {
      gain: input(uint(3), { subscripts: ['j'] }),
      floor: input(sint(9), { subscripts: ['i'] }),
      skip: input(sint(4)),
    },
    cell: (c, { gain, floor, skip }) => c.mul(gain).max(floor).add(skip),
  });
  await expectVerified(design, { protect: 'checksum' });
});

const plain = array(
  productLike(({ a, b, c }) => ({ c: c.max(a.mul(b)) })),
  WS,
);

test.each([
  ['needs to be told which output it is of: c, d, each', () => array(mixed, { ...WS, maxDepth: 9 }).stage({})],
  [
    'accumulate needs a regular kernel whose only output is a sum from 0',
    () => plain.stage({ accumulate: { jobs: 2 } }),
  ],
  [
    "the subscripts of stream z must be some of c's: i, j",
    () => plain.stage({ inputs: { z: input(sint(2), { subscripts: ['k'] }) } }),
  ],
  ['the stage has a stream called a', () => plain.stage({ inputs: { a: input(sint(2)) } })],
  ["a stage's cell must return a hardware value", () => plain.stage({ cell: (c) => ({ c }) })],
  ['has an output stage already', () => matmul({ relu: true }).stage({})],
  ['an output stage needs streams', () => circuit(module('wire_', { x: uint(1) }, ({ x: y }) => ({ y }))).stage({})],
])('a stage is refused: %s', (message, misuse) => {
  expect(misuse).toThrow(message);
});
