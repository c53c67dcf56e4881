import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Random } from '../../src/base/index.js';
import { FLOAT_STYLES } from '../../src/emit/stimulus/floats.js';
import { array, bf16, e4m3, float, fp16, fp32, input, kernel, output, run } from '../../src/index.js';
import { fusedSingle, roundedSum, valuesOf } from '../support/floats.js';
import { fileIn, hasSharedData, scratch, sharedData, systolith } from '../support/helpers.js';

const copier = (type) =>
  array(
    kernel('copy', { indices: ['i', 'j'], streams: { x: input(type), y: output(type) }, cell: ({ x }) => ({ y: x }) }),
    { project: 'i', size: { j: 2 } },
  );
const copied = (type, x, y) => run(copier(type), { inputs: { x }, outputs: y ? { y } : {}, sim: 'icarus' });
const read = async (type, name, content) => (await copied(type, fileIn(scratch(), name, content))).outputs.y.reals;

function npy(descr, shape, data) {
  const header = `{'descr': '${descr}', 'fortran_order': False, 'shape': (${shape}), }`.padEnd(117) + '\n';
  return Buffer.concat([
    Buffer.from('\x93NUMPY\x01\x00\x76\x00', 'latin1'),
    Buffer.from(header),
    Buffer.from(data.buffer),
  ]);
}

const SPECIALS = [NaN, Infinity, -Infinity, -0];

test.each([
  ['a.csv', 'nan,inf\n-inf,-0.0\n'],
  ['a.csv', 'p;q\nNaN;Infinity\n-Inf;-0,0\n'],
  ['a.csv', 'first,nan,inf\nsecond,-inf,-0\n'],
  ['a.txt', 'nan inf\n-inf -0.000000000000000000e+00\n'],
  ['a.json', '[[NaN, Infinity],\n [-Infinity, -0.0]]'],
  ['a.json', '[["nan", "inf"], ["-inf", -0]]'],
  ['a.mtx', '%%MatrixMarket matrix array real general\n2 2\nnan\n-inf\ninf\n-0.0\n'],
  ['a.txt', '# name: x\n# type: matrix\n# rows: 2\n# columns: 2\n NaN Inf\n -Inf -0\n'],
  ['a.hex', '7fc1 7f80\nff80 8000\n'],
  ['a.npy', npy('<f8', '2, 2', new Float64Array(SPECIALS))],
  ['a.npy', npy('<V2', '2, 2', new Uint16Array([0x7fc0, 0x7f80, 0xff80, 0x8000]))],
])('special values are read from %s: %#', async (name, content) => {
  expect(await read(bf16, name, content)).toEqual(SPECIALS);
});

test.skipIf(!hasSharedData)("ml_dtypes' bfloat16 is read with no rounding", async () => {
  const { outputs, floats } = await copied(bf16, join(sharedData, 'float/bfloat16.npy'));
  expect(outputs.y.values).toEqual([0x3f80n, 0xc020n, 0x3e20n, 0x7f62n, 0n, 0xba83n]);
  expect([outputs.y.shape, outputs.y.reals.slice(0, 3), floats.rounded]).toEqual([
    [2, 3],
    [1, -2.5, 0.15625],
    { x: 0 },
  ]);
});

test('a decimal is rounded once, and not by way of a double', async () => {
  // Just over the tie between 1 and the next bf16, by less than a double can tell.
  expect(await read(bf16, 'a.csv', '1.00390625,1.003906250000000000000000001\n')).toEqual([1, 1.0078125]);
});

test.each([
  [e4m3, '1,465\n', 'row 1, column 2: 465 does not fit e4m3, whose largest value is 448.'],
  [e4m3, 'inf,1\n', 'Infinity does not fit e4m3'],
  [fp16, '1,-7e4\n', '-70000 does not fit fp16, whose largest value is 65504.'],
  [bf16, '1,n/a\n', '"n/a" is not a number'],
])('a value that would not stay a number is refused: %#', async (type, content, message) => {
  await expect(read(type, 'a.csv', content)).rejects.toThrow(message);
});

test('results are written as float32, as exact text or as bits, and read back the same', async () => {
  const [folder, values] = [scratch(), [...SPECIALS, Math.fround(0.1), 2 ** -149]];
  const rows = [0, 2, 4].map((first) => values.slice(first, first + 2));
  for (const name of ['y.npy', 'y.npz', 'y.csv', 'y.hex']) {
    await copied(fp32, rows, join(folder, name));
    expect((await copied(fp32, join(folder, name))).outputs.y.reals).toEqual(values);
  }
  expect(readFileSync(join(folder, 'y.npy')).equals(npy('<f4', '3, 2', new Float32Array(values)))).toBe(true);
  expect(readFileSync(join(folder, 'y.csv'), 'utf8')).toBe(
    'nan,inf\n-inf,-0.0\n0.10000000149011612,1.401298464324817e-45\n',
  );
  await copied(float(11, 52), [[0.1, 5e-324]], join(folder, 'wide.npy'));
  expect(readFileSync(join(folder, 'wide.npy')).equals(npy('<f8', '1, 2', new Float64Array([0.1, 5e-324])))).toBe(true);
});

test('the command says what it rounded and what overflowed', async () => {
  const folder = scratch();
  const inputs = [`a=${fileIn(folder, 'a.csv', '0.1,3e38\n')}`, `b=${fileIn(folder, 'b.csv', '1,0.3\n4,0.5\n')}`];
  const args = [
    'run',
    'matmul',
    '-p',
    'type=bf16',
    '--sim',
    'icarus',
    '--input',
    ...inputs,
    '--output',
    `c=${folder}/c.csv`,
  ];
  expect((await systolith(args)).stdout).toContain(
    '3 inputs had to be rounded: 2 of a, 1 of b.\n1 result overflowed: 1 of c.',
  );
  const { floats } = JSON.parse((await systolith([...args, '--json'])).stdout);
  expect(floats).toEqual({ rounded: { a: 2, b: 1 }, overflowed: { c: 1 } });
});

test('stimulus has ties, cancellation, subnormals and special values, and mostly finite results', () => {
  const [random, values, terms] = [new Random(1), valuesOf(bf16), 4];
  const sums = Object.values(FLOAT_STYLES).flatMap((style) =>
    Array.from({ length: 200 }, () => {
      const draw = style(random, terms);
      return Array.from({ length: terms }, () => [0, 1].map(() => values[draw(bf16.float, 1)]));
    }),
  );
  const steps = sums.flatMap((pairs) =>
    pairs.map(([x, y], k) => {
      const before = roundedSum(pairs.slice(0, k));
      return { x, term: x * y, before, after: fusedSingle(x, y, before) };
    }),
  );
  const isSubnormal = (value) => value !== 0 && Math.abs(value) < 2 ** -126;
  const kinds = {
    tie: ({ term, before, after }) =>
      Math.abs(term - (after - before)) === 2 ** (Math.floor(Math.log2(Math.abs(after))) - 24) && after !== 0,
    wholeCancellation: ({ term, after }) => term !== 0 && after === 0 && Math.abs(term) > 0.1,
    nearCancellation: ({ term, after }) => after !== 0 && Math.abs(after) < Math.abs(term) / 32,
    subnormalOperand: ({ x }) => isSubnormal(x),
    subnormalResult: ({ after }) => isSubnormal(after),
    overflow: ({ term, before, after }) => Number.isFinite(term + before) && !Number.isFinite(after),
    infinity: ({ x }) => Math.abs(x) === Infinity,
    nan: ({ x }) => Number.isNaN(x),
  };
  expect(Object.keys(kinds).filter((kind) => steps.filter(kinds[kind]).length < 5)).toEqual([]);
  expect(sums.filter((pairs) => Number.isFinite(roundedSum(pairs))).length).toBeGreaterThan(0.9 * sums.length);
});
