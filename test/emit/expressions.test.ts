import fc from 'fast-check';
import { expect, test } from 'vitest';
import { circuit, concat, constant, module, select, sint, uint } from '../../src/index.js';
import { expectCleanRtl, expectVerified } from '../support/helpers.js';
import { sample } from '../support/slow.js';

const WIDEST = 150;

const anyType = fc
  .record({
    width: fc.oneof(fc.integer({ min: 1, max: 9 }), fc.constantFrom(1, 18, 31, 32, 33, 63, 64, 65)),
    signed: fc.boolean(),
    frac: fc.constantFrom(0, 0, 0, 1, 5),
  })
  .map(({ width, signed, frac }) => (signed ? sint : uint)(width, frac));

const lowBits = (value, width) => value.bits(Math.min(width, value.type.width) - 1, 0);
const method = (name) => (x, y) => x[name](y);

const OPERATIONS = {
  ...Object.fromEntries(
    'add sub mul min max eq ne lt le gt ge and or xor'.split(' ').map((name) => [name, method(name)]),
  ),
  ...Object.fromEntries('neg abs not any all parity'.split(' ').map((name) => [name, (x) => x[name]()])),
  literal: (x, _, { n }) => x.mul(n - 6).add(-n / 4),
  shl: (x, _, { n }) => x.shl(n),
  shr: (x, _, { n }) => x.shr(n),
  shlBy: (x, y) => x.shl(lowBits(y, 3)),
  shrBy: (x, y) => x.shr(lowBits(y, 7)),
  bits: (x, _, { n }) => x.bits(x.type.width - 1, n % x.type.width),
  as: (x) => x.as((x.type.signed ? uint : sint)(x.type.width)),
  wrap: (x, _, { type }) => x.round(type.frac, 'floor').wrap(type),
  saturate: (x, _, { type }) => x.round(type.frac).saturate(type),
  even: (x) => x.round(0, 'even'),
  select: (x, y, { n }) => select(y.bit(n % y.type.width), x, y),
  concat: (x, y) => concat([x, y, y]),
};

const { tree } = fc.letrec((self) => ({
  tree: fc.oneof({ maxDepth: 4 }, fc.record({ input: fc.nat(7) }), {
    weight: 6,
    arbitrary: fc.record({
      operation: fc.constantFrom(...Object.keys(OPERATIONS)),
      left: self('tree'),
      right: self('tree'),
      n: fc.nat(12),
      type: anyType,
    }),
  }),
}));

function build(node, inputs, used) {
  if (node.operation === undefined) return inputs[`x${node.input}`];
  used.add(node.operation);
  const value = OPERATIONS[node.operation](build(node.left, inputs, used), build(node.right, inputs, used), node);
  return value.type.width > WIDEST || value.type.frac > 20 ? lowBits(value, WIDEST) : value;
}

// A Verilator build is too slow to shrink a failure with, so each seed makes one module of many trees.
sample(0).each([1, 2, 3, 4])(
  'random expressions mean the same in the model, Icarus and Verilator (seed %i)',
  async (seed) => {
    const types = fc.sample(anyType, { seed, numRuns: 8, unbiased: true });
    const trees = fc.sample(tree, { seed, numRuns: 80, unbiased: true });
    const used = new Set();
    const design = circuit(
      module('trees', Object.fromEntries(types.map((type, index) => [`x${index}`, type])), (inputs) =>
        Object.fromEntries(trees.map((node, index) => [`y${index}`, build(node, inputs, used)])),
      ),
    );
    expect(used.size).toBe(Object.keys(OPERATIONS).length);
    await expectVerified(design, { seed });
    await expectCleanRtl(design);
  },
);

test('comparisons that are always false draw no lint warning', async () => {
  const degenerate = module('degenerate', { x: uint(8), y: uint(1) }, ({ x, y }) => ({
    zero: concat([x.lt(x.xor(x)), y.lt(x.lt(x)), x.lt(x.shr(constant(9, uint(4))))]),
  }));
  await expectCleanRtl(circuit(degenerate));
});
