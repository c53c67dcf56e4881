import fc from 'fast-check';
import { expect, test } from 'vitest';
import { array, input, kernel, output, sint, uint } from '../../src/index.js';
import { golden } from '../../src/kernel/golden.js';
import { multiply } from '../support/helpers.js';
import { OS, productLike, WS } from '../support/kernels.js';

const mac = ({ a, b, c }) => ({ c: c.add(a.mul(b)) });
const tensor = (rows) => ({ shape: [rows.length, rows[0].length], values: rows.flat() });

test('the golden model is the textbook product, exactly, at 64 bits', () => {
  const wide = productLike(mac, { operand: sint(64), sum: sint(131) });
  const matrix = (rows, columns) => {
    const row = fc.array(fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }), {
      minLength: columns,
      maxLength: columns,
    });
    return fc.array(row, { minLength: rows, maxLength: rows });
  };
  const extent = fc.integer({ min: 1, max: 5 });
  const operands = fc.tuple(extent, extent, extent).chain(([i, j, k]) => fc.tuple(matrix(i, k), matrix(k, j)));
  fc.assert(
    fc.property(operands, ([a, b]) => {
      const extents = { i: a.length, j: b[0].length, k: b.length };
      expect(golden(wide, extents, { a: tensor(a), b: tensor(b) }).c).toEqual(tensor(multiply(a, b)));
    }),
    { seed: 1 },
  );
});

test('a changed input is handed on in index order', () => {
  const powers = kernel('powers', {
    indices: ['i', 'n'],
    streams: { x: input(uint(8), { along: 'n' }), y: output(uint(8)) },
    cell: ({ x }) => ({ x: x.shl(1).wrap(uint(8)), y: x }),
  });
  const { y } = golden(powers, { i: 2, n: 3 }, { x: { shape: [2], values: [3n, 100n] } });
  expect(y).toEqual({ shape: [2, 3], values: [3n, 6n, 12n, 100n, 200n, 144n] });
});

test('a sum is accepted exactly as deep as it cannot overflow', () => {
  // 31 products of -128 and -128 fit 20 bits, and 32 do not.
  expect(() => array(productLike(mac), { project: 'i', size: { k: 31, j: 1 } })).not.toThrow();
  expect(() => array(productLike(mac), { project: 'i', size: { k: 32, j: 1 } })).toThrow(
    /kernel\.test\.ts:8: stream c is sint\(20\), but over 32 points it can reach -520192 to 524288\. Make it at least sint\(21\)/,
  );
  expect(array(productLike(mac), OS).blueprint.protocol.layout.maxDepth).toBe(31);
  expect(() => array(productLike(mac), { ...OS, maxDepth: 32 })).toThrow('over 32 points');
});

test('growth that is no plain sum is followed point by point', () => {
  const doubling = productLike(({ a, c }) => ({ c: c.shl(1).add(a) }), { sum: sint(10) });
  expect(() => array(doubling, { project: 'i', size: { k: 2, j: 1 } })).not.toThrow();
  expect(() => array(doubling, WS)).toThrow('can reach -896 to 889');
});

const streams = { x: input(sint(8), { along: 'j' }), y: output(sint(9), { along: 'i' }) };
const define = (changes) => () =>
  kernel('k', { indices: ['i', 'j'], streams, cell: ({ x }) => ({ y: x }), ...changes });

test.each([
  ['the cell gives no value for stream y.', define({ cell: () => ({}) })],
  ['the cell\'s result has no "z".', define({ cell: ({ x }) => ({ y: x, z: x }) })],
  ['a cell returns its results by name', define({ cell: ({ x }) => x })],
  ['stream y would drop fraction bits', define({ cell: ({ x }) => ({ y: x.mul(0.5) }) })],
  ['stream x runs along "j", but the indices are i, n.', define({ indices: ['i', 'n'] })],
  ['a stream cannot be called "x y"', define({ streams: { ...streams, 'x y': streams.x } })],
  ['a stream called "X" is declared twice', define({ streams: { ...streams, X: streams.x } })],
  ['at least one input and one output', define({ streams: { x: streams.x } })],
  [
    'an input has no "alng". It takes: along, init, where, subscripts, text, modulus, padding, from, symmetric.',
    () => input(sint(8), { alng: 'i' }),
  ],
  ['cannot project along "t": the indices are i, j, k.', () => array(productLike(mac), { ...WS, project: 't' })],
  ['the size of j must be a whole number of 1 or more', () => array(productLike(mac), { ...WS, size: { k: 2 } })],
  ['at most 65536 PEs', () => array(productLike(mac), { ...OS, size: { i: 257, j: 256 } })],
  ['keep is for an input that is held', () => array(productLike(mac), { ...OS, keep: true })],
  ['maxDepth is for a value that builds up', () => array(productLike(mac), { ...WS, maxDepth: 4 })],
])('misuse is refused at its line: %s', (message, misuse) => {
  expect(misuse).toThrow(message);
  expect(misuse).toThrow(/^test\/kernel\/kernel\.test\.ts:\d+: /);
});
