import { test } from 'vitest';
import { array, input, kernel, output, select, sint, uint } from '../../src/index.js';
import { expectCleanRtl, expectVerified } from '../support/helpers.js';
import { matvec, mixed, OS, productLike, WS } from '../support/kernels.js';

const sum = kernel('sum', {
  indices: ['i', 'j'],
  streams: { a: input(sint(6)), b: input(uint(6)), c: output(sint(8)) },
  cell: ({ a, b }) => ({ c: a.add(b) }),
});

const changing = productLike(
  ({ a, b, c }) => ({
    a: a.add(1).wrap(a.type),
    b: b.xor(a),
    c: c.add(a.mul(b)).saturate(sint(15)),
  }),
  { sum: sint(15) },
);

const affine = productLike(({ a, b, c }) => ({ c: select(a.lt(0), c.sub(b.shl(2)), c.add(a.mul(a)).add(3)) }), {
  init: -7,
});

test.each([
  ['a matrix times a vector, the vector held', array(matvec, { project: 'i', size: { k: 3 } }), 'duplicate'],
  ['a matrix times a vector, the result held', array(matvec, { project: 'k', size: { i: 3 } }), 'none'],
  ['a check axis that was the beat axis', array(matvec, { project: 'k', size: { i: 3 } }), 'checksum'],
  ['streams that run along no index', array(sum, { project: 'i', size: { j: 3 } }), 'checksum'],
  ['held inputs and held outputs together', array(mixed, { ...WS, maxDepth: 9, keep: true }), 'checksum'],
  ['the same with the other output held', array(mixed, OS), 'checksum'],
  ['the same along the third index', array(mixed, { project: 'j', size: { i: 2, k: 3 } }), 'duplicate'],
  ['inputs that the cell changes', array(changing, WS), 'duplicate'],
  ['a saturating sum that stays in its PE', array(changing, OS), 'none'],
  ['a cell that is affine in b and anything in a', array(affine, WS), 'checksum'],
])('%s', async (_, design, protect) => {
  for (const seed of [1, 2]) await expectVerified(design, { protect, seed, sim: 'icarus' });
  await expectCleanRtl(design, { protect });
});
