import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { array, checksum, conv2d, indices, input, kernel, matmul, output, run, sint, uint } from '../../src/index.js';
import { expectGuaranteeHolds } from '../support/guarantee.js';
import { cases, expectCleanRtl, expectVerified } from '../support/helpers.js';
import { drawing } from '../support/recurrences.js';
import { sample } from '../support/slow.js';
import { range, sum, tensorFrom } from '../support/tensors.js';

const tensor = tensorFrom(drawing(3));
const caseOf = (name) => join(cases, 'designs', `${name}.ts`);
const outputsOf = async (design, inputs, options) =>
  Object.values((await run(design, { inputs, sim: 'icarus', ...options })).outputs).map(({ values }) =>
    values.map(Number),
  );
const [i, j, k, r, c, p, q] = indices('i', 'j', 'k', 'r', 'c', 'p', 'q');
const [BYTE, TOTAL] = [sint(8), sint(24)];
const mac = ({ x, w, y }) => ({ y: y.add(x.mul(w)) });

test.each(readdirSync(join(cases, 'designs')))('%s generates clean RTL that verifies', async (file) => {
  await expectVerified(join(cases, 'designs', file), { sim: 'icarus' });
  await expectCleanRtl(join(cases, 'designs', file));
});

test('a sum over two indices under a transform is the whole sum', async () => {
  const [x, w] = [tensor([5, 5]), tensor([3, 3])];
  const y = range(3).flatMap((row) =>
    range(3).map((column) => sum(3, (a) => sum(3, (b) => x[row + a][column + b] * w[a][b]))),
  );
  expect(await outputsOf(caseOf('conv2d'), { x, w })).toEqual([y]);
});

test('strided and mirrored subscripts read the elements that they name', async () => {
  const [x, xb, h] = [tensor([21]), tensor([21]), tensor([8])];
  const at = (values, place) => values[place] ?? 0;
  expect(await outputsOf(caseOf('decimate'), { x, h })).toEqual([
    range(11).map((n) => sum(8, (t) => h[t] * at(x, 2 * n - t))),
  ]);
  expect(await outputsOf(caseOf('symmetric-fir'), { x, xb, h: h.slice(0, 4) })).toEqual([
    range(21).map((n) => sum(4, (t) => h[t] * (at(x, n - t) + at(xb, n + t - 7)))),
  ]);
});

test('an input may have one value for each column, in a product that is larger than the array', async () => {
  const [x, w, wz] = [[4, 2], [2, 5], [5]].map((shape) => tensor(shape, 0, 255));
  const y = x.flatMap((row) => range(5).map((n) => sum(2, (t) => row[t] * (w[t][n] - wz[n]))));
  expect(await outputsOf(caseOf('weight-zero-point'), { x, w, wz })).toEqual([y]);
});

test('each output may have a stage, and a stage may read another output', async () => {
  const [xr, xi, wr, wi] = [
    [4, 3],
    [4, 3],
    [3, 2],
    [3, 2],
  ].map((shape) => tensor(shape));
  const beams = (term) =>
    range(4).flatMap((t) => range(2).map((b) => sum(3, (s) => term(xr[t][s], xi[t][s], wr[s][b], wi[s][b]))));
  const [re, im] = [beams((a, b, u, v) => a * u - b * v), beams((a, b, u, v) => a * v + b * u)];
  const narrowed = (value) => Math.max(-2048, Math.min(2047, value >> 4));
  expect(await outputsOf(caseOf('two-stages'), { xr, xi, wr, wi })).toEqual([re.map(narrowed), im.map(narrowed)]);
  expect(await outputsOf(caseOf('stage-of-two'), { xr, xi, wr, wi })).toEqual([
    re.map((value, n) => value ** 2 + im[n] ** 2),
    im,
  ]);
});

sample(0).each(['stage-of-two', 'two-stages', 'weight-zero-point'])('checksum keeps its guarantee in %s', (name) =>
  expectGuaranteeHolds(caseOf(name), {}),
);

const pair = kernel('pair', {
  indices: ['i', 'k'],
  streams: {
    x: input(BYTE),
    w: input(BYTE, { along: 'i' }),
    y: output(TOTAL, { along: 'k' }),
    z: output(TOTAL, { along: 'k' }),
  },
  cell: ({ x, w, y, z }) => ({ y: y.add(x.mul(w)), z: z.add(x) }),
});
const pairs = () => array(pair, { project: 'i', size: { k: 2 } });

test('a stage of a list of outputs leaves only the first', async () => {
  const design = pairs().stage({ of: ['y', 'z'], cell: (y, { z }) => y.sub(z) });
  const [x, w] = [tensor([5, 2]), tensor([2])];
  expect(await outputsOf(design, { x, w })).toEqual([x.map((row) => sum(2, (t) => row[t] * (w[t] - 1)))]);
  await expectVerified(design, { sim: 'icarus' });
});

test.each([
  ['nearest', (value) => Math.floor(value + 0.5)],
  ['even', (value) => (Math.abs(value % 1) === 0.5 ? 2 * Math.round(value / 2) : Math.round(value))],
  ['away', (value) => Math.sign(value) * Math.round(Math.abs(value))],
  ['floor', Math.floor],
  ['zero', Math.trunc],
])('the built-in stage rounds as %s says', async (rounding, rounded) => {
  const a = range(41).map((value) => [value - 20]);
  const design = matmul({ rows: 1, cols: 1, shift: 2, rounding });
  expect(await outputsOf(design, { a, b: [[1]] })).toEqual([a.map(([value]) => rounded(value / 4) + 0)]);
});

sample(...range(8)).each(range(30))(
  'a filter with random strides, dilation and offset is its loop, seed %i',
  async (seed) => {
    const draw = drawing(seed);
    const [stride, step, offset, taps] = [draw(1, 4), draw(1, 11) * (draw(0, 1) * 2 - 1), draw(-12, 3), draw(1, 4)];
    const reach = offset + Math.max(0, step * (taps - 1));
    const filter = kernel('filter', {
      indices: ['i', 'k'],
      streams: {
        x: input(BYTE, { subscripts: [i.mul(stride).add(k.mul(step)).add(offset)], padding: [Math.min(0, reach)] }),
        w: input(BYTE, { along: 'i' }),
        y: output(TOTAL, { along: 'k' }),
      },
      cell: mac,
    });
    const design = array(filter, { project: 'i', size: { k: taps } });
    const [x, w] = [tensor([60]), tensor([taps])];
    const y = range(Math.floor((59 - Math.max(0, reach)) / stride) + 1).map((n) =>
      sum(taps, (t) => w[t] * (x[stride * n + step * t + offset] ?? 0)),
    );
    expect(await outputsOf(design, { x, w })).toEqual([y]);
    await expectVerified(design, { sim: 'icarus' });
  },
);

test('a dilated maximum over two indices pools an image, with its own value outside', async () => {
  const pool = kernel('pool', {
    indices: ['r', 'c', 'p', 'q'],
    streams: {
      x: input(BYTE, { subscripts: [r.add(p.mul(2)).sub(1), c.add(q.mul(2)).sub(1)], padding: [1, 1], init: -128 }),
      y: output(BYTE, { along: ['p', 'q'], init: -128 }),
    },
    cell: ({ x, y }) => ({ y: y.max(x) }),
  });
  const [design, x] = [array(pool, { project: ['r', 'c'], size: { c: 7, p: 2, q: 2 } }), tensor([6, 7], -128, -1)];
  const y = x.flatMap((line, row) =>
    line.map((_, column) => Math.max(...[-1, 1].flatMap((a) => [-1, 1].map((b) => x[row + a]?.[column + b] ?? -128)))),
  );
  expect(await outputsOf(design, { x })).toEqual([y]);
  await expectVerified(design, { sim: 'icarus' });
});

test('a product may sum over two indices of tensors with three axes', async () => {
  const contraction = kernel('contraction', {
    indices: ['i', 'j', 'p', 'q'],
    streams: {
      x: input(BYTE, { subscripts: ['i', 'p', 'q'] }),
      w: input(BYTE, { subscripts: ['q', 'j', 'p'] }),
      y: output(TOTAL, { along: ['p', 'q'] }),
    },
    cell: mac,
  });
  const design = array(contraction, { project: 'i', size: { j: 2, p: 2, q: 3 } }).protect(checksum());
  const [x, w] = [tensor([4, 2, 3]), tensor([3, 2, 2])];
  const y = x.flatMap((plane) => range(2).map((n) => sum(2, (a) => sum(3, (b) => plane[a][b] * w[b][n][a]))));
  expect(await outputsOf(design, { x, w })).toEqual([y]);
  await expectVerified(design, { sim: 'icarus' });
});

test('a short last beat is refused where zeros would change the result', async () => {
  const pool = kernel('pool', {
    indices: ['i', 'k'],
    streams: { x: input(BYTE, { subscripts: [i.mul(2).add(k)] }), y: output(BYTE, { along: 'k', init: -128 }) },
    cell: ({ x, y }) => ({ y: y.max(x) }),
  });
  const design = array(pool, { project: 'i', size: { k: 2 } });
  expect(await outputsOf(design, { x: [-1, -2, -4, -3] })).toEqual([[-1, -3]]);
  await expect(outputsOf(design, { x: [-1, -2, -3] })).rejects.toThrow('x runs to 3');
});

const declared = (streams, cell = mac) =>
  kernel('bad', {
    indices: ['i', 'j', 'k'],
    streams: {
      x: input(BYTE, { subscripts: [i.add(k), j] }),
      w: input(BYTE, { subscripts: ['j', 'k'] }),
      y: output(TOTAL, { along: ['j', 'k'] }),
      ...streams,
    },
    cell,
  });
const projected = (streams, project = 'i') => array(declared(streams), { project, size: { j: 2, k: 2 } });

test('an output that lacks an index of extent 1 need be no sum', async () => {
  const horner = kernel('horner', {
    indices: ['i', 'j', 'k'],
    streams: { x: input(BYTE), y: output(TOTAL, { along: 'k', subscripts: ['i'] }) },
    cell: ({ x, y }) => ({ y: y.mul(2).add(x).wrap(TOTAL) }),
  });
  const mapped = (j) => array(horner, { schedule: [1, 1, 1], space: [[0, 1, 0], [0, 0, 1]], size: { i: 2, j, k: 3 } }); // prettier-ignore
  await expectVerified(mapped(1), { sim: 'icarus' });
  expect(() => mapped(2)).toThrow('both give the same element of y');
});

test.each([
  [
    () => declared({}, ({ x, y }) => ({ y: y.mul(2).add(x).wrap(TOTAL) })),
    /builds up along j and k, so the cell must give it a sum/,
  ],
  [() => declared({ w: input(BYTE, { along: ['i', 'j'] }) }), /only an output runs along a list/],
  [
    () => declared({ y: output(TOTAL, { along: ['j', 'k'], subscripts: ['i', 'j'] }) }),
    /no subscript of it can have that/,
  ],
  [() => declared({ w: input(BYTE, { subscripts: ['j', 'k'], padding: [1] }) }), /a number for each of its subscripts/],
  [() => declared({ w: input(BYTE, { from: 'v', subscripts: ['j', 'k'] }) }), /"v", which is no input with a port/],
  [() => declared({ w: input(uint(3), { from: 'x', subscripts: ['i', 'k'] }) }), /needs the type of x/],
  [
    () => projected({ x: input(BYTE, { subscripts: [k.sub(i), j] }) }),
    /just one subscript of stream x must rise with i/,
  ],
  [() => projected({ w: input(BYTE, { subscripts: [i.mul(3).add(k), j] }) }), /x and w differ in their strides/],
  [
    () => projected({ x: input(BYTE, { subscripts: [i.sub(k), j], padding: [1, 0] }) }),
    /more windows than beats. Take 1 off/,
  ],
  [() => declared({ w: input(BYTE, { from: 'x', init: 3, subscripts: ['i', 'k'] }) }), /the init of x/],
  [
    () => conv2d().stage({ inputs: { z: input(BYTE, { subscripts: ['r'] }) }, cell: (y, { z }) => y.add(z) }),
    /z goes by r, which has no size/,
  ],
  [() => projected({}, ['i', 'j', 'k']), /name one or two of/],
  [
    () =>
      pairs()
        .stage({ of: 'y', cell: (y) => y })
        .stage({ of: 'y', cell: (y) => y }),
    /y has an output stage already/,
  ],
])('misuse %# is refused with its reason', (misuse, reason) => {
  expect(misuse).toThrow(reason);
});
