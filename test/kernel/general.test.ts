import { expect, test } from 'vitest';
import * as api from '../../src/index.js';
import { golden } from '../../src/kernel/golden.js';
import { grid, multiply } from '../support/helpers.js';
import { recurrences } from '../support/recurrences.js';

const { indices, input, kernel, local, output, sint, uint } = api;
const { triangles, band, correlation } = recurrences(api);
const [i, j] = indices('i', 'j');
const tensor = (rows) => ({ shape: [rows.length, rows[0].length], values: rows.flat().map(BigInt) });
const vector = (values) => ({ shape: [values.length], values: values.map(BigInt) });
const square = grid(5, 5, (row, column) => ((row * 5 + column * 3) % 15) - 7);

test('a triangular domain multiplies the triangles', () => {
  const lower = square.map((row, r) => row.map((value, c) => (c <= r ? value : 0)));
  const upper = square.map((row, r) => row.map((value, c) => (c >= r ? value : 0)));
  const { c } = golden(triangles, { i: 5, j: 5, k: 5 }, { a: tensor(square), b: tensor(square) });
  expect(c).toEqual(tensor(multiply(lower, upper)));
});

test('a band leaves out what lies beyond it', () => {
  const x = [1, -2, 3, 4, -5];
  const expected = square.map((row, r) =>
    row.reduce((sum, value, c) => (c - r <= 1 && r - c <= 2 ? sum + value * x[c] : sum), 3),
  );
  expect(golden(band, { i: 5, j: 5 }, { m: tensor(square), x: vector(x) }).y).toEqual(vector(expected));
});

test('a subscript may be a sum, and a stream may run against its loop', () => {
  const { y } = golden(correlation, { i: 3, k: 2 }, { x: vector([1, 2, 3, 4]), w: vector([7, -1]) });
  expect(y).toEqual(vector([5, 11, 17]));
});

test("boundary values and a diagonal give Pascal's triangle", () => {
  const pascal = kernel('pascal', {
    indices: ['i', 'j'],
    streams: {
      unused: input(uint(1)),
      above: local(uint(8), { along: 'i', init: j.eq(0) }),
      diagonal: local(uint(8), { along: { i: 1, j: 1 }, init: i.eq(0).and(j.eq(1)) }),
      row: output(uint(8), { subscripts: [j], where: i.eq(i.last) }),
    },
    cell: ({ above, diagonal }) => {
      const sum = above.add(diagonal).wrap(uint(8));
      return { above: sum, diagonal: sum, row: sum };
    },
  });
  const { row } = golden(pascal, { i: 6, j: 8 }, { unused: tensor(grid(6, 8, () => 0)) });
  expect(row).toEqual(vector([1, 6, 15, 20, 15, 6, 1, 0]));
});

const streams = { x: input(sint(8), { along: 'j' }), y: output(sint(9), { along: 'i' }) };
const define = (changes, more) => () =>
  kernel('k', { indices: ['i', 'j'], streams: { ...streams, ...more }, cell: ({ x }) => ({ y: x }), ...changes });

test('points that wait for each other are refused', () => {
  const circular = define(
    { cell: ({ x, on, back }) => ({ y: x, on: back, back: on }) },
    { on: local(uint(2), { along: 'j' }), back: local(uint(2), { along: { j: -1 } }) },
  );
  expect(() => golden(circular(), { i: 1, j: 2 }, { x: vector([1]) })).toThrow('point (0, 1) depends on itself');
});

test.each([
  ['the domain is made of comparisons of indices', define({ domain: i.ne(j) })],
  ['the domain is made of comparisons of indices', define({ domain: [true] })],
  ['the kernel uses the index "t"', define({ domain: indices('t')[0].ge(0) })],
  ['stream z runs along "t"', define({}, { z: input(uint(1), { along: { t: 1 } }) })],
  ['stream z steps by 0.5 along i', define({}, { z: input(uint(1), { along: { i: 0.5 } }) })],
  ['every step is 0', define({}, { z: input(uint(1), { along: { i: 0 } }) })],
  ['stream z is local, and needs an along', define({}, { z: local(uint(1), {}) })],
  ['the cell gives no value for stream z', define({}, { z: local(uint(1), { along: 'i' }) })],
  [
    'two subscripts of stream z run over the same range',
    define({}, { z: input(uint(1), { subscripts: [i, i.sub(j)] }) }),
  ],
  ['stream z is text, and so needs exactly one subscript', define({}, { z: input(uint(8), { text: true }) })],
  ['For hardware, use .value()', define({ cell: ({ x }) => ({ y: i.add(x) }) })],
  ['an index is not a JavaScript number', () => i + 1],
  ['an index can be multiplied by a whole number', () => i.mul(j)],
])('misuse is refused at its line: %s', (message, misuse) => {
  expect(misuse).toThrow(message);
  expect(misuse).toThrow(/^test\/kernel\/general\.test\.ts:\d+: /);
});
