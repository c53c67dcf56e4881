import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FIXED_SCHEDULE } from '../../src/design/index.js';
import { progressionsOf } from '../../src/shell/buffered/progressions.js';
import * as api from '../../src/index.js';
import { modulesUnder } from '../../src/hdl/module.js';
import { expectCleanRtl, expectVerified } from '../support/helpers.js';
import { drawing, randomKernel, recurrences, validMapping } from '../support/recurrences.js';
import { sample, SLOW } from '../support/slow.js';

const { array, indices, input, kernel, output, sint } = api;
const kernels = recurrences(api);
const { product, triangles, correlation, elimination } = kernels;
const CUBE = { i: 3, j: 3, k: 3 };
const transform = (text, more) => {
  const [schedule, ...space] = text.split('/').map((row) => row.split(',').map(Number));
  return { schedule, space, size: CUBE, ...more };
};
const seeds = (runs, check) =>
  fc.assert(fc.asyncProperty(fc.nat(), check), { seed: 5, numRuns: runs, endOnFailure: true });

sample(0, 1).each(Object.keys(kernels))('random valid mappings of %s equal the golden model', (name) =>
  seeds(5, async (seed) => {
    await expectVerified(validMapping(api, kernels[name], drawing(seed)).design, { sim: 'icarus', seed });
  }),
);

test('random kernels equal the golden model under a random transform', SLOW, () =>
  seeds(8, async (seed) => {
    const between = drawing(seed);
    await expectVerified(validMapping(api, randomKernel(api, between), between).design, { sim: 'icarus', seed });
  }),
);

test('random kernels equal the golden model in packets of any length', SLOW, () =>
  seeds(16, async (seed) => {
    const between = drawing(seed);
    const drawn = randomKernel(api, between);
    const size = Object.fromEntries(drawn.indices.slice(1).map((index) => [index, between(1, 3)]));
    await expectVerified(array(drawn, { project: 'i', size }), { sim: 'icarus', seed });
  }),
);

sample(3).each([
  ['a determinant of 3', array(product, transform('1,1,1/1,0,-1/0,1,-1'))],
  ['two projections', array(product, transform('1,1,3/1,0,0'))],
  [
    'a partition with delays in memories',
    array(triangles, transform('1,1,1/1,0,0/0,1,0', { size: { i: 7, j: 6, k: 3 }, pes: [1, 1] })),
  ],
  ['one point', array(elimination, transform('1,1,1/1,0,0/0,1,0', { size: { i: 1, j: 1, k: 1 } }))],
])('%s verifies in both simulators, and lints', async (_, design) => {
  await expectVerified(design);
  await expectCleanRtl(design);
});

test('cells that differ by region are built with only what they use', () => {
  const design = array(elimination, transform('1,1,1/1,0,0/0,1,0'));
  const mesh = modulesUnder(design.blueprint.engine()).find(({ name }) => name === 'mesh');
  const multiplies = ({ module }) => module.wires.some(({ value }) => value.operator === 'mul');
  expect(
    mesh.instances
      .filter(multiplies)
      .map(({ site }) => site.join())
      .sort(),
  ).toEqual(['1,1', '1,2', '2,1', '2,2']);
});

test('values enter and leave the hexagonal array at its edge alone', () => {
  const { routes, placement } = FIXED_SCHEDULE(array(product, transform('1,1,1/1,0,-1/0,1,-1')).blueprint);
  expect(placement.sites.length).toBe(19);
  const sitesOf = (stream) => [...new Set(routes[stream].transfers.map(({ pe }) => placement.sites[pe].join()))].sort();
  expect(sitesOf('a')).toEqual(['0,0', '1,0', '2,0', '3,1', '4,2']);
  expect(sitesOf('c')).toEqual(['0,0', '0,1', '0,2', '1,0', '2,0']);
});

test("two projections give Liu and Jen's 5 PEs and 13 cycles", () => {
  const { placement } = FIXED_SCHEDULE(
    array(product, transform('1,1,3/1,0,0', { size: { i: 5, j: 3, k: 3 } })).blueprint,
  );
  expect([placement.sites.length, placement.timeOf(placement.order.at(-1)) + 1]).toEqual([5, 13]);
});

test('progressions hold exactly the numbers that they are made from', () => {
  fc.assert(
    fc.property(fc.uniqueArray(fc.nat(40), { maxLength: 30 }), (numbers) => {
      const sorted = numbers.toSorted((left, right) => left - right);
      const held = progressionsOf(sorted).flatMap(({ first, stride, length }) =>
        Array.from({ length }, (_, step) => first + step * stride),
      );
      expect(new Set(held)).toEqual(new Set(sorted));
    }),
    { seed: 1 },
  );
});

const [i, j] = indices('i', 'j');
const pair = (streams, cell = ({ x }) => ({ y: x })) =>
  kernel('pair', {
    indices: ['i', 'j'],
    streams: { x: input(sint(4), { along: 'j' }), y: output(sint(4)), ...streams },
    cell,
  });
const LINE = { project: 'i', size: { j: 3 } };
const fourIndices = kernel('four', {
  indices: ['h', 'i', 'j', 'k'],
  streams: { x: input(sint(2)), y: output(sint(2)) },
  cell: ({ x }) => ({ y: x }),
});

test.each([
  ['gives stream a, with the dependence (0, 1, 0), 0 cycles', product, transform('1,0,1/1,0,0/0,1,0')],
  ['points (0, 0, 1) and (0, 1, 0) collide: both run in cycle 1 on the PE at (0)', product, transform('1,1,1/1,0,0')],
  // It passes Liu and Jen's own condition.
  ['collide', fourIndices, transform('1,1,1,5/1,0,0,0', { size: { h: 3, ...CUBE } })],
  ['the schedule needs 3 numbers, one for each of i, j, k', product, transform('1,1/1,0,0')],
  ['the space needs one row, for a line of PEs, or two', product, transform('1,1,1/1,0,0/0,1,0/0,0,1')],
  ['pes needs 2 numbers', product, transform('1,1,1/1,0,0/0,1,0', { pes: [2] })],
  ['at most 2097152 points', product, transform('1,1,1/1,0,0/0,1,0', { size: { i: 999, j: 999, k: 3 } })],
  ['over 40 points it can reach', product, transform('1,1,1/1,0,0/0,1,0', { size: { ...CUBE, k: 40 } })],
  ['stream a must be in both', product, transform('1,1,1/1,0,0/0,1,0', { computes: elimination })],
  [
    'points (0, 0) and (0, 1) both give the same element of y',
    pair({ y: output(sint(4), { subscripts: [i] }) }),
    transform('1,1/0,1', { size: { i: 2, j: 2 } }),
  ],
  [
    'stream y has the dependence (0, -1), so a PE would need a value from a PE that works no earlier',
    correlation,
    { project: 'i', size: { k: 2 } },
  ],
  ['its domain or a region is bounded by i', triangles, { project: 'i', size: { j: 2, k: 2 } }],
  ['it looks at the last i', pair({}, () => ({ y: i.eq(i.last.sub(1)) })), LINE],
  [
    'stream x would enter at point (0, 1), where it has no lane',
    pair({ x: input(sint(4), { along: { i: 1, j: 1 }, subscripts: [i] }) }),
    LINE,
  ],
  [
    'stream y does not leave at one PE for each lane',
    pair({ y: output(sint(4), { subscripts: [i], where: j.ge(1) }) }),
    LINE,
  ],
  [
    'can have no pipeline and no broadcast, because it follows its indices',
    pair({}, () => ({ y: j.eq(1) })),
    { ...LINE, pipeline: 1 },
  ],
])('a mapping is refused: %s', (message, refused, mapping) => {
  expect(() => array(refused, mapping)).toThrow(message);
});
