import { expect, test } from 'vitest';
import { array, input, kernel, output, run, sint, uint } from '../../src/index.js';
import { expectCleanRtl, expectVerified } from '../support/helpers.js';
import { affine, horner, matvec, mixed, OS, productLike, WS } from '../support/kernels.js';
import { sample } from '../support/slow.js';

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

sample(0, 2, 4, 6, 8, 10, 12, 14, 16, 18).each([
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
  ['the same, pipelined and with a residue', array(affine, { ...WS, pipeline: 2 }), 'residue'],
  ['the same, corrected', array(affine, { ...WS, pipeline: 1 }), 'checksum-correct'],
  [
    'results of every row, behind a load that is late',
    array(mixed, { project: 'i', size: { k: 6, j: 2 }, maxDepth: 9 }),
    'none',
  ],
  ['every kind of stream, corrected', array(mixed, { ...WS, maxDepth: 9 }), 'checksum-correct'],
  ['every kind of stream, with a residue', array(mixed, { ...OS, broadcast: 'j' }), 'residue'],
  ['a residue in each cell', array(horner, { ...WS, pipeline: 2 }), 'residue'],
  ['inputs that the cell changes, in three copies', array(changing, WS), 'tmr'],
  ['matadd', 'matadd', 'residue'],
  ['matadd, corrected', 'matadd', 'checksum-correct'],
  ['vecmat', 'vecmat', 'checksum'],
])('%s', async (_, design, protect) => {
  for (const seed of [1, 2]) await expectVerified(design, { protect, seed, sim: 'icarus' });
  await expectCleanRtl(design, { protect });
});

test.each([
  [changing, { pipeline: 1 }, 'the cell cannot be pipelined, because it changes the input a'],
  [affine, { pipeline: 65 }, 'pipeline must be a whole number from 0 to 64, not 65.'],
  [affine, { broadcast: 'k' }, 'cannot broadcast along k: each PE there waits for c'],
  [affine, { broadcast: 'i' }, `cannot broadcast along "i": the array's axes are j, k.`],
])('mapping %# is refused', (cell, options, message) => {
  expect(() => array(cell, { ...WS, ...options })).toThrow(message);
});

test('matadd and vecmat compute what they say', async () => {
  const [a, b] = [
    [
      [1, -2, 3],
      [127, 5, -128],
    ],
    [
      [10, 20, 30],
      [127, -5, -128],
    ],
  ];
  const options = { parameters: { cols: 2 }, protect: 'checksum', sim: 'icarus' };
  expect((await run('matadd', { ...options, inputs: { a, b } })).outputs.c.values).toEqual([
    11n,
    18n,
    33n,
    254n,
    0n,
    -256n,
  ]);
  expect((await run('vecmat', { ...options, inputs: { x: [2, -1], m: a } })).outputs.y.values).toEqual([
    -125n,
    -9n,
    134n,
  ]);
});
