import { expect, test } from 'vitest';
import { array, generate, indices, input, kernel, output, run, sint } from '../../src/index.js';
import { expectVerified, scratch } from '../support/helpers.js';

const [i, k] = indices('i', 'k');
const quickly = async (design, inputs, options) =>
  Object.values((await run(design, { inputs, sim: 'icarus', ...options })).outputs)[0].values.map(Number);
const summing = (streams, more) =>
  kernel('sum', {
    indices: ['i', 'k'],
    streams: { a: input(sint(4)), y: output(sint(9), { along: 'k' }), ...streams },
    cell: ({ a, y }) => ({ y: y.add(a) }),
    ...more,
  });
const block = (mapped, size = { i: 2, k: 2 }) => array(mapped, { schedule: [1, 1], space: [[0, 1]], size });
const SQUARE = [
  [1, 2],
  [3, 4],
];

test('an output that names its own index has an element only where its lines end', async () => {
  const ending = summing({ y: output(sint(9), { along: 'k', subscripts: ['i', 'k'] }) });
  expect(await quickly(block(ending), { a: SQUARE })).toEqual([0, 3, 0, 7]);
  await expect(quickly(block(ending), { a: [[1, 2, 3, 4]] })).rejects.toThrow(
    'does not have one element for each of its lines',
  );
  expect(() => array(ending, { project: 'i', size: { k: 2 } })).toThrow('cannot be projected along i');
});

test('an input may leave out a subscript, or have an offset', async () => {
  const shared = summing({ a: input(sint(4), { along: 'k', subscripts: [] }) });
  expect(await quickly(block(shared), { a: [3] })).toEqual([6, 6]);
  const late = summing({ a: input(sint(4), { along: 'k', subscripts: [i.sub(1)] }) });
  expect(await quickly(block(late, { i: 4, k: 2 }), { a: [1, 2, 3] })).toEqual([0, 2, 4, 6]);
});

test('padding is refused along an index that the kernel does not vouch for, or counts back from', async () => {
  const strings = { text: [98], pattern: [97, 98] };
  await expect(quickly('edit-distance', strings, { mapping: '1,1/0,1' })).rejects.toThrow(
    /padding could change.*\nUse -p depth=1\./,
  );
  expect(await quickly('edit-distance', strings, { mapping: '1,1/0,1', parameters: { depth: 1 } })).toEqual([1]);
  const reversed = summing(
    { a: input(sint(4), { subscripts: [i, k.last.sub(k)] }), w: input(sint(4)) },
    { padsWithZeros: ['k'] },
  );
  await expect(quickly(block(reversed), { a: [[5], [6]], w: [[1], [1]] })).rejects.toThrow('padding could change');
});

test('an init that follows the indices must fit, and counts for no more than it can be', async () => {
  const from = (init, width) => summing({ y: output(sint(width), { along: 'k', init }) });
  expect(await quickly(block(from(i.mul(10), 6)), { a: SQUARE })).toEqual([3, 17]);
  expect(() => block(from(i.mul(100), 6))).toThrow('its init can be 0 to 100. Make it at least sint(8)');
  // From 113 on, two more terms of 7 would not fit.
  const streamed = array(from(i, 8), { project: 'i', size: { k: 2 } });
  expect(streamed.blueprint.protocol.layout.maxDepth).toBe(114);
  await expectVerified(streamed, { sim: 'icarus' });
});

test('a sum that would wrap is refused along a diagonal too', async () => {
  const polynomial = kernel('polynomial', {
    indices: ['i', 'k'],
    streams: {
      a: input(sint(4), { along: 'k' }),
      b: input(sint(4), { along: 'i' }),
      c: output(sint(7), { along: { i: 1, k: -1 }, subscripts: [i.add(k)] }),
    },
    cell: ({ a, b, c }) => ({ c: c.add(a.mul(b)).wrap(c.type) }),
  });
  const design = array(polynomial, { schedule: [2, 1], space: [[0, 1]], size: { i: 2, k: 2 } });
  expect(await quickly(design, { a: [1, 2], b: [3, 4] })).toEqual([3, 10, 8]);
  await expect(quickly(design, { a: [7, 7], b: [7, 7] })).rejects.toThrow('reaches 98, and would wrap');
});

test.each([1, 2, 4])('a narrow sum that is accumulated on %i rows wraps as it would on any', async (rows) => {
  const [inputs, parameters] = [
    { a: [[7, 7, 7, 7]], b: [[7], [7], [7], [7]] },
    { rows, cols: 1, width: 4, acc: 8, accumulate: 4 },
  ];
  await expect(quickly('matmul', inputs, { parameters })).rejects.toThrow('reaches 196');
  expect(await quickly('matmul', inputs, { parameters, allowWrap: true })).toEqual([196 - 256]);
});

test('another mapping does not drop what was asked of the projection', async () => {
  const options = { mapping: '1,1,1/1,0,0/0,1,0', parameters: { keepB: true }, out: scratch() };
  await expect(generate('matmul', options)).rejects.toThrow('keep is for a projection');
});
