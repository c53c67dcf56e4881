import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as math from 'mathjs';
import { expect, test } from 'vitest';
import { COLUMNS } from '../../src/design/index.js';
import { Random } from '../../src/base/random.js';
import { CheckError, array, factorisation, generate, run, select, sint, solve, survey } from '../../src/index.js';
import { factor } from '../../src/kernel/factorisation/golden.js';
import {
  expectCleanRtl,
  expectVerified,
  generated,
  grid,
  hasSharedData,
  scratch,
  sharedData,
  systolith,
  fileIn,
} from '../support/helpers.js';
import { sample, SLOW } from '../support/slow.js';

const distance = (got, expected) => Math.max(...expected.flat().map((value, index) => Math.abs(got[index] - value)));
const inIcarus = (design, inputs, parameters = {}, options = {}) =>
  run(design, { inputs, parameters, sim: 'icarus', ...options });

test.each([
  ['lu', { n: 3, array: 'plane' }],
  ['solve', { n: 4, pes: 3, rhs: 2 }],
  ['faddeev', { n: 2, rows: 1, interval: 2 }],
  ['cholesky', { n: 3 }],
  ['qr', { n: 2, rows: 3 }],
])('%s equals its golden model in both simulators, and is clean Verilog', SLOW, async (design, parameters) => {
  const options = { parameters: { width: 9, ...parameters } };
  await expectVerified(design, options);
  await expectCleanRtl(design, options);
});

sample(0, 2, 4, 6).each([
  ['lu', { n: 1 }],
  ['lu', { n: 4, pes: 2, pivoting: false }],
  ['solve', { n: 1, array: 'plane', interval: 4 }],
  ['solve', { n: 2, rhs: 9, array: 'plane' }],
  ['faddeev', { n: 2, form: 'inverse', pes: 2 }],
  ['faddeev', { n: 2, form: 'multiply-add', array: 'plane' }],
  ['cholesky', { n: 2, interval: 16 }],
  ['qr', { n: 3, pes: 3 }],
])('%s with %j equals its golden model', async (design, parameters) => {
  await expectVerified(design, { parameters: { width: 5, ...parameters }, sim: 'icarus' });
});

test('the RTL has no division, and the line has one divider where the plane has one for each step', async () => {
  const dividersIn = async (parameters) => {
    const { folder, manifest } = await generated('solve', { parameters: { n: 3, width: 8, ...parameters } });
    const read = (path) => readFileSync(join(folder, path), 'utf8').replace(/\/\/.*|`timescale.*/g, '');
    expect(Object.keys(manifest.files).filter((path) => path.startsWith('rtl/') && /[/%]/.test(read(path)))).toEqual(
      [],
    );
    return read('rtl/solve_core_mesh.v').match(/^ {2}solve_core_lead /gm).length;
  };
  expect([await dividersIn({}), await dividersIn({ pes: 2 }), await dividersIn({ array: 'plane' })]).toEqual([1, 1, 3]);
});

// prettier-ignore
const A = [[0, 2.5, -1.25, 0.3, 1], [4.1, 0.5, 0.7, -1, 0.2], [1, -0.6, 0.4, 5.3, 1.1], [-0.9, 1, 6.2, 0.8, -1.4], [0.3, -1.7, 1, 0.5, 4.9]];
const X = [[1.5], [-2.25], [0.1], [3.7], [-0.6]];

test.each([1, 100])('a system with a zero in its first pivot position, times %i, is solved to 1e-4', async (scale) => {
  const a = math.multiply(A, scale / 2);
  const { outputs, accuracy, advice } = await inIcarus(
    'solve',
    { a, b: math.multiply(a, X).flat() },
    { width: 32, frac: 20 },
  );
  expect(outputs.x.shape).toEqual([5]);
  expect(distance(outputs.x.reals, X)).toBeLessThan(1e-4);
  expect(accuracy.error.absolute).toBeCloseTo(distance(outputs.x.reals, X), 9);
  expect([accuracy.residual.relative < 1e-5, advice]).toEqual([true, undefined]);
});

test('a Cholesky factor is as close', async () => {
  const l = grid(5, 5, (i, j) => (j > i ? 0 : i === j ? 1.3 + i / 3 : A[i][j] / 3));
  const { outputs } = await inIcarus('cholesky', { a: math.multiply(l, math.transpose(l)) }, { width: 32, frac: 20 });
  expect(distance(outputs.l.reals, l)).toBeLessThan(1e-4);
});

test('lu has the factors and the order of partial pivoting', async () => {
  const { outputs } = await inIcarus('lu', { a: A }, {}, { pes: '3' });
  const { L, U, p } = math.lup(A);
  expect(outputs.p.values.map(Number)).toEqual(p.map((_, place) => p.indexOf(place)));
  expect(Math.max(distance(outputs.l.reals, L), distance(outputs.u.reals, U))).toBeLessThan(1e-5);
});

test('faddeev inverts, and multiplies and adds', async () => {
  const [a, g] = [A.slice(0, 3).map((row) => row.slice(0, 3)), A.slice(3).map((row) => row.slice(0, 3))];
  const inverse = await inIcarus('faddeev', { a }, { form: 'inverse' });
  expect(distance(inverse.outputs.x.reals, math.inv(a))).toBeLessThan(1e-4);
  const product = await inIcarus('faddeev', { g, b: a, d: g }, { form: 'multiply-add' });
  expect(distance(product.outputs.x.reals, math.add(math.multiply(g, a), g))).toBeLessThan(1e-4);
});

test('qr fits a line as the normal equations do, also past an entry of one unit in the last place', async () => {
  const [a, b] = [
    [
      [2 ** -20, 3],
      [2 ** -20, -1],
      [1, 0],
      [1, 1],
      [1, 2.5],
    ],
    [[0.5], [1], [1], [2], [4]],
  ];
  const { outputs } = await inIcarus('qr', { a, b });
  const gram = math.multiply(math.transpose(a), a);
  expect(distance(outputs.x.reals, math.lusolve(gram, math.multiply(math.transpose(a), b)))).toBeLessThan(1e-4);
  const r = math.reshape([...outputs.r.reals], [2, 2]);
  expect([r[1][0], r[0][0] > 0, r[1][1] > 0]).toEqual([0, true, true]);
  expect(distance(math.multiply(math.transpose(r), r).flat(), gram)).toBeLessThan(1e-4);
});

test('a matrix of too low a rank raises singular, and nothing else', () => {
  const [random, { plan }] = [new Random(3), COLUMNS(solve({ n: 4 }).blueprint)];
  for (let trial = 0; trial < 100; trial++) {
    const a = math.multiply(
      grid(4, 3, () => random.between(-3, 3)),
      grid(3, 4, () => random.between(-3, 3)),
    );
    const inputs = {
      a: { values: a.flat().map((value) => BigInt(value) << 20n) },
      b: { values: [0n, 0n, 0n, 1n << 20n] },
    };
    expect(factor(plan, inputs).exceptions.map(({ cause }) => cause)).toEqual(['singular']);
  }
});

test("a campaign's matrices raise no cause, even in a coarse format", () => {
  const [random, { sample, reference }] = [new Random(1), solve({ n: 12, width: 8, frac: 1 }).blueprint.protocol];
  for (let trial = 0; trial < 20; trial++) expect(reference({}, sample(random)).cause).toBe(0);
});

const SINGULAR = [
  [1, 2, 3],
  [4, 5, 6],
  [7, 8, 9],
];

// prettier-ignore
test.each([
  ['solve', { a: SINGULAR, b: [1, 2, 4] }, {}, /input a is singular: .* step 3 of 3.*\nNo format that was tried would do, up to 96 bits/],
  ['qr', { a: [[1, 2], [2, 4], [3, 6]], b: [1, 2, 4] }, { width: 16 }, /is short of full rank/],
  ['lu', { a: [[0, 1], [1, 0]] }, { pivoting: false }, /is singular, or needs pivoting/],
  ['cholesky', { a: [[1, 2], [2, 1]] }, {}, /is not positive definite: .* step 2 of 2/],
  ['cholesky', { a: [[0.01, 4], [4, 1599.99]] }, {}, /is not positive definite in double precision/],
  ['lu', { a: [[0.03, 90], [0.01, 30]] }, {}, /is singular in double precision/],
  ['lu', { a: [[0.0003, 900], [0.00011, 329]] }, {}, /leaves a relative error of 1.4e\+0.*\n.*would do, with/],
  ['lu', { a: [[2e-16, 1e-16], [1e-16, 3e-16]] }, {}, /-p width=\d+ -p frac=\d+ would do/],
  ['solve', { a: [[2, 1], [1, 3]], b: [1, 1] }, { width: 96, frac: 94 }, /-p width=\d+ -p frac=\d+ would do/],
  ['solve', { a: [[2, 1], [1, 3]], b: [[1, 1]] }, {}, /A vector must stand in a column/],
  ['cholesky', { a: [[4, 0], [1, 4]] }, {}, /row 1, column 2: it is 0, and its mirror image is 1/],
  ['solve', { a: [[1, 2, 3], [4, 5, 6]], b: [1, 2] }, {}, /input a is 2×3, but "solve" is built for a of 2×2/],
  ['solve', { a: [[1]], b: [1] }, { n: 400 }, /steps may be 33554432, not 400 × 401 × 400/],
  ['solve', { a: [[1]], b: [1] }, { n: 2 }, /built for a of 2×2/],
  ['solve', { a: [[1]], b: [1] }, { width: 8, frac: 7 }, /frac must leave room/],
  ['solve', { a: [[1]], b: [1] }, { array: 'plane', pes: 2 }, /pes is for the linear array/],
])('%s refuses %j with the cause', async (design, inputs, parameters, message) => {
  await expect(inIcarus(design, inputs, parameters, { protect: 'checksum' })).rejects.toThrow(message);
});

const formatIn = (text) => {
  const [, width, frac] = /-p width=(\d+) -p frac=(\d+) would do/.exec(text);
  return { width, frac };
};

test.each([
  [
    {
      a: [
        [0.01, 0],
        [0, 1],
      ],
      b: [100, 1],
    },
    /^overflow in step \d of 2: .* ±2048/,
  ],
  [
    {
      a: [
        [5000, 1],
        [1, 1],
      ],
      b: [1, 1],
    },
    /row 1, column 1: 5000 does not fit/,
  ],
  [
    {
      a: [
        [1e-5, 0],
        [0, 1],
      ],
      b: [1e-5, 1],
    },
    /^at width=32 frac=20, input a is singular/,
  ],
])('a format that is too narrow for %j is told, with one that does', async (inputs, message) => {
  const error = await inIcarus('solve', inputs).catch((thrown) => thrown);
  expect(error.message).toMatch(message);
  expect((await inIcarus('solve', inputs, formatIn(error.message))).accuracy.error.relative).toBeLessThan(1e-4);
});

test('a result that is rightly zero passes, and sizes that are not set follow the data', async () => {
  const { outputs, advice } = await inIcarus('qr', { a: [[1], [1]], b: [1, -1] }, { rows: 2 });
  expect([outputs.x.reals, advice]).toEqual([[0], undefined]);
  const product = await inIcarus('faddeev', { b: [[1], [2]], g: [[0.1, 0.1]], d: [[-0.3]] }, { form: 'multiply-add' });
  expect(product.accuracy.residual.relative).toBeLessThan(1e-5);
});

test('poor results get a note, and fail past the tolerance', async () => {
  const [inputs, narrow] = [
    {
      a: [
        [0.3, 0.1],
        [0.1, 0.7],
      ],
      b: [1, 1],
    },
    { width: 14, frac: 7 },
  ];
  expect((await inIcarus('solve', inputs, narrow)).advice).toMatch(
    /^width=14 frac=7 leaves a relative error of .* would do/,
  );
  await expect(inIcarus('solve', inputs, narrow, { tolerance: 1e-3 })).rejects.toThrow(CheckError);
});

test('the command prints the residual and the cycles, and writes real numbers', async () => {
  const cwd = scratch();
  const files = [`a=${fileIn(cwd, 'a.csv', '0,2\n4,1\n')}`, `b=${fileIn(cwd, 'b.csv', '3\n2.5\n')}`];
  const { stdout } = await systolith(['run', 'solve', '--input', ...files, '--output', 'x=x.csv', '--sim', 'icarus'], {
    cwd,
  });
  const { manifest } = await generate('solve', { parameters: { n: 2 }, out: scratch() });
  // Four beats of a, the latency, and one more beat of x.
  expect(stdout).toContain(`in ${4 + manifest.packets.streams.at(-1).latency + 1} cycles`);
  expect(stdout).toContain('Largest residual: 0');
  expect(readFileSync(join(cwd, 'x.csv'), 'utf8')).toBe('0.25\n1.5\n');
});

const sparse = (name) => join(sharedData, 'sparse', name);
const numbersIn = (name) =>
  readFileSync(sparse(name), 'utf8')
    .trim()
    .split(/[\s,]+/)
    .map(Number);

test.skipIf(!hasSharedData)('west0067 is solved to 1e-4 of its largest component on 8 PEs', SLOW, async () => {
  const inputs = { a: sparse('west0067.mtx'), b: new Array(67).fill(1) };
  const { outputs } = await run('solve', { parameters: { width: 32, frac: 20, pes: 8 }, inputs });
  const expected = numbersIn('west0067.solve-ones.csv');
  expect(distance(outputs.x.reals, expected)).toBeLessThan(1e-4 * Math.max(...expected.map(Math.abs)));
});

test.skipIf(!hasSharedData)(
  'LFAT5 has its Cholesky factor once it is scaled, and otherwise gets its range named',
  async () => {
    const { outputs } = await inIcarus('cholesky', { a: sparse('LFAT5-scaled.csv') }, { width: 32, frac: 20 });
    expect(distance(outputs.l.reals, numbersIn('LFAT5-scaled.cholesky.csv'))).toBeLessThan(1e-4);
    await expect(inIcarus('cholesky', { a: sparse('LFAT5.mtx') })).rejects.toThrow(
      /12566400 does not fit a signed 32-bit input \(-2048 to 2047.*\n.*would do/,
    );
  },
);

const type = sint(12, 6);
const own = (changes) =>
  factorisation('own', {
    type,
    multiplier: type,
    rows: ['i'],
    columns: ['j'],
    matrix: [['a']],
    survey: survey({
      running: { pivot: type },
      lead: ({ entry, isFirst, pivot }) => ({ next: { pivot: select(isFirst, entry, pivot) }, token: { isFirst } }),
      inner: ({ entry, held, token }) => ({ held: select(token.isFirst, entry, held) }),
    }),
    lead: ({ entry, pivot }) => ({ multiplier: entry.div(pivot, type), outputs: { d: pivot } }),
    outputs: { d: { rows: 'i', columns: 'j' } },
    ...changes,
  });

const looping = (next) => ({
  running: { pivot: type },
  lead: ({ entry, pivot }) => ({ next: { pivot: next(entry, pivot) }, token: { entry } }),
  inner: ({ held }) => ({ held }),
});

test.each([
  [{ matrix: [['a', 'b']] }, 'the matrix needs 1 row of 1 block'],
  [{ order: 'p' }, 'the survey chooses no row'],
  [{ outputs: { d: { rows: 'j', columns: 'j' } } }, 'output d needs rows from i'],
  [{ lead: ({ entry }) => ({ multiplier: entry }) }, 'output d must be a number or a hardware value'],
  [{ lead: ({ entry }) => ({ multiplier: entry.mul(entry), outputs: { d: entry } }) }, 'would drop fraction bits'],
  [{ survey: looping((entry, pivot) => entry.div(pivot, type)) }, 'depends on itself through a quotient'],
])('a mistake in a factorisation is named: %#', (changes, message) => {
  expect(() => array(own(changes), { size: { i: 2, j: 2 } })).toThrow(message);
});

test("a user's own factorisation, with more rows than steps, is protected like the built-in ones", async () => {
  await expectVerified(array(own(), { size: { i: 3, j: 2 } }), { protect: 'checksum', sim: 'icarus' });
});
