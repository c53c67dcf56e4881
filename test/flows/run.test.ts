import { existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { array, run, select, sint } from '../../src/index.js';
import { fileIn, grid, hasSharedData, multiply, scratch, sharedData, systolith } from '../support/helpers.js';
import { matvec, OS, productLike, WS } from '../support/kernels.js';
import { SLOW } from '../support/slow.js';

const a = grid(7, 11, (i, k) => ((i * 37 + k * 101) % 256) - 128);
const b = grid(11, 5, (k, j) => ((k * 53 + j * 29) % 256) - 128);
const quickly = (design, inputs, options = {}) => run(design, { inputs, sim: 'icarus', ...options });

test.skipIf(!hasSharedData)("two layers of a real network multiply to NumPy's bytes", SLOW, async () => {
  const [layer2, layer1, product] = ['layer2', 'layer1', 'layer2-times-layer1'].map((name) =>
    join(sharedData, 'nn', `${name}.npy`),
  );
  const result = join(scratch(), 'c.npy');
  const design = 'matmul -p rows=16 -p cols=16 --protect checksum'.split(' ');
  const files = ['--input', `a=${layer2}`, '--input', `b=${layer1}`, '--output', `c=${result}`];
  const { exitCode, stderr } = await systolith(['run', ...design, ...files]);
  expect(exitCode).toBe(0);
  expect(stderr).toContain('Running in verilator: 50%');
  expect(readFileSync(result).equals(readFileSync(product))).toBe(true);
});

test.each([
  [{ dataflow: 'ws' }, 12],
  [{ dataflow: 'ws', keepB: true }, 12],
  [{ dataflow: 'is' }, 16],
  [{ dataflow: 'os' }, 9],
  [{ dataflow: 'os', maxDepth: 4 }, 27],
])('%j tiles and pads a matrix of any size', async (parameters, tiles) => {
  const result = await quickly(
    'matmul',
    { a, b },
    { parameters: { rows: 3, cols: 2, ...parameters }, protect: 'checksum' },
  );
  expect(result.tiles).toBe(tiles);
  expect(result.outputs.c).toMatchObject({ shape: [7, 5], values: multiply(a, b).flat() });
});

test('results wider than 64 bits are exact in both simulators, and tiles add up past the accumulator', async () => {
  const most = grid(1, 5, () => -(2n ** 63n));
  const output = join(scratch(), 'c.csv');
  const options = { parameters: { rows: 1, cols: 1, width: 64 }, inputs: { a: most, b: most[0] }, sim: 'both' };
  await run('matmul', { ...options, outputs: { c: output } });
  expect(readFileSync(output, 'utf8')).toBe(`${5n * 2n ** 126n}\n`);
  await expect(run('matmul', { ...options, outputs: { c: `${output}.npy` } })).rejects.toThrow('Write a .csv file.');
});

test('a vector stands in for a matrix as it does in NumPy', async () => {
  expect(
    (
      await quickly('matmul', {
        a: [
          [1, 2],
          [3, 4],
          [5, 6],
        ],
        b: [1, -1],
      })
    ).outputs.c,
  ).toMatchObject({ shape: [3], values: [-1n, -1n, -1n] });
  expect(
    (
      await quickly('matmul', {
        a: [1, -1],
        b: [
          [1, 2, 3],
          [4, 6, 8],
        ],
      })
    ).outputs.c,
  ).toMatchObject({ shape: [3], values: [-3n, -4n, -5n] });
});

test('an initial value counts once, however many tiles there are', async () => {
  const { outputs } = await quickly(array(matvec, { project: 'i', size: { k: 2 } }), {
    m: [[1, 2, 3, 4, 5]],
    x: [1, 1, 1, 1, 2],
  });
  expect(outputs.y.values).toEqual([17n]);
});

test.each([WS, OS])('a minimum is tiled too, and padded without zeros: %j', async (projection) => {
  const shortest = productLike(({ a, b, c }) => ({ c: c.min(a.add(b)) }), { init: 1000 });
  const [near, far] = [a, b].map((matrix) => matrix.map((row) => row.map((value) => 1 + (Math.abs(value) % 100))));
  const expected = near.flatMap((row) =>
    far[0].map((_, j) => BigInt(Math.min(...row.map((value, k) => value + far[k][j])))),
  );
  expect((await quickly(array(shortest, projection), { a: near, b: far })).outputs.c.values).toEqual(expected);
});

test.each([
  [({ a, b, c }) => ({ c: c.sub(a.mul(b)) }), (x, y) => -x * y],
  [({ a, b, c }) => ({ c: a.mul(b).add(c).add(a) }), (x, y) => x * y + x],
  [({ a, b, c }) => ({ c: select(a.lt(0), c.sub(b), c.add(b)) }), (x, y) => (x < 0 ? -y : y)],
])('sum %# is tiled however it is written', async (cell, term) => {
  const expected = a.flatMap((row) => b[0].map((_, j) => BigInt(row.reduce((sum, x, k) => sum + term(x, b[k][j]), 0))));
  expect((await quickly(array(productLike(cell), WS), { a, b })).outputs.c.values).toEqual(expected);
});

test('a result may not overwrite an input through a link', async () => {
  const folder = scratch();
  const [input, link] = [fileIn(folder, 'a.csv', '1'), join(folder, 'link.csv')];
  symlinkSync(input, link);
  await expect(quickly('matmul', { a: input, b: input }, { outputs: { c: link } })).rejects.toThrow(
    'would overwrite it',
  );
});

test('fixed point is read and written as real numbers', async () => {
  const design = array(
    productLike(({ a, b, c }) => ({ c: c.add(a.mul(b)) }), { operand: sint(8, 4), sum: sint(20, 8) }),
    WS,
  );
  const output = join(scratch(), 'c.csv');
  await quickly(design, { a: [[1.5, -0.26]], b: [[2], [0.5]] }, { outputs: { c: output } });
  expect(readFileSync(output, 'utf8')).toBe('2.875\n');
});

test('a sum that would wrap is refused, unless that is asked for', async () => {
  const parameters = { acc: 10 };
  expect((await quickly('matmul', { a: [[20, 1]], b: [[20], [1]] }, { parameters })).outputs.c.values).toEqual([401n]);
  const inputs = { a: [[20, 20]], b: [[20], [20]] };
  await expect(quickly('matmul', inputs, { parameters })).rejects.toThrow(
    'a sum in c reaches 800, and would wrap in sint(10).\nUse -p acc=18.',
  );
  expect((await quickly('matmul', inputs, { parameters, allowWrap: true })).outputs.c.values).toEqual([-224n]);
});

test('a value out of range is named, and nothing is written', async () => {
  const folder = scratch();
  fileIn(folder, 'weights.csv', '# weights\n1,2,3\n4,5,200\n');
  const args = [
    'run',
    'matmul',
    '--input',
    'a=weights.csv',
    `b=${fileIn(folder, 'b.csv', '1\n2\n3')}`,
    '--output',
    'c=c.csv',
  ];
  const { exitCode, stderr } = await systolith(args, { cwd: folder });
  expect(exitCode).toBe(2);
  expect(stderr).toBe(
    'error: weights.csv, row 3, column 3: 200 does not fit a signed 8-bit input (-128 to 127).\n       Use -p width=9.',
  );
  expect(existsSync(join(folder, 'c.csv'))).toBe(false);
});

const saturating = array(
  productLike(({ a, b, c }) => ({ c: c.add(a.mul(b)).saturate(sint(20)) })),
  WS,
);
const biased = array(
  productLike(({ a, b, c }) => ({ c: c.add(a.mul(b).add(1)) })),
  WS,
);
const drifting = array(
  productLike(({ a, c }) => ({ c: c.add(a), a: a.add(1).wrap(sint(8)) })),
  WS,
);
const falling = array(
  productLike(({ a, b, c }) => ({ c: c.sub(a.mul(b)).wrap(sint(8)) }), { sum: sint(8) }),
  WS,
);

test.each([
  ['stream c would be changed by padding', drifting, { inputs: { a: [[5]], b: [[0, 0]] } }],
  ['a sum in c reaches -20000', falling, { inputs: { a: [100, 100], b: [100, 100] } }],
  ['That needs sint(101), which none of the usual parameters', 'matmul', { inputs: { a: [1e30], b: [1] } }],
  ['k runs to 11 in input a (7×11, as a[i][k]), but to 7 in input b', 'matmul', { inputs: { a, b: a } }],
  ['the input b is missing. Add --input b=FILE.', 'matmul', { inputs: { a } }],
  ['there is no input "x". The inputs: a, b.', 'matmul', { inputs: { a, b, x: a } }],
  ['row 1, column 2: 0.5 is not a whole number', 'matmul', { inputs: { a: [[1, 0.5]], b: [1, 1] } }],
  ['element 1: NaN is not a finite number', 'matmul', { inputs: { a: [NaN], b: [1] } }],
  [
    'Use -p width=2 -p signed=true.',
    'matmul',
    { inputs: { a: [-2], b: [1] }, parameters: { signed: false, width: 2 } },
  ],
  ['must end in .npy, .npz, .csv or .hex', 'matmul', { inputs: { a, b }, outputs: { c: 'c.xlsx' } }],
  ['a result would overwrite it', 'matmul', { inputs: { a: 'x.csv', b }, outputs: { c: './x.csv' } }],
  ['stream c cannot be computed in pieces', saturating, { inputs: { a, b } }],
  ['stream c would be changed by padding', biased, { inputs: { a, b } }],
])('refused: %s', async (message, design, options) => {
  await expect(run(design, options)).rejects.toThrow(message);
});
