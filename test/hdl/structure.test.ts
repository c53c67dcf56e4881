import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Simulator } from '../../src/hdl/simulator.js';
import { array, choose, circuit, input, kernel, module, output, record, sint, uint, verify } from '../../src/index.js';
import { expectCleanRtl, expectVerified } from '../support/helpers.js';

const remainder = (value, modulus) => ((value % modulus) + modulus) % modulus;

test('mod is the remainder from 0 up, for every width, sign and modulus', () => {
  const cases = [fc.integer({ min: 1, max: 70 }), fc.boolean(), fc.bigInt(1n, 2n ** 40n), fc.nat(40), fc.bigInt()];
  const property = fc.property(...cases, (width, signed, large, drop, some) => {
    const [type, modulus] = [(signed ? sint : uint)(width), large >> BigInt(drop) || 1n];
    const simulator = new Simulator(module('top', { x: type }, ({ x }) => ({ y: x.mod(modulus) })));
    const top = 1n << BigInt(width - 1);
    for (const bits of [some, 0n, -1n, top, top - 1n, (top / modulus) * modulus, (top / modulus) * modulus - 1n]) {
      const x = signed ? BigInt.asIntN(width, bits) : BigInt.asUintN(width, bits);
      expect(simulator.cycle({ x }).y).toBe(remainder(x, modulus));
    }
  });
  fc.assert(property, { seed: 1, numRuns: 400 });
});

test('records, choices, remainders and a grid mean in Verilog what they do in JavaScript', async () => {
  const pair = record({ low: sint(3), high: uint(4, 1) });
  const cell = module('cell', { west: uint(8), north: uint(8) }, ({ west, north }) => ({
    sum: west.add(north).wrap(uint(8)),
  }));
  const top = module('top', { word: pair, index: uint(3), x: sint(9) }, ({ word, index, x }, m) => {
    const { low, high } = pair.unpack(word);
    const paths = m.grid([3, 4], cell, (near, [row, column]) => ({
      west: near(0, -1)?.sum ?? (row + column === 0 ? index : 0),
      north: near(-1, 0)?.sum ?? 0,
    }));
    return {
      low,
      again: pair.pack({ high, low: -1 }),
      chosen: choose(index, [x, 7, -2, low, 100]),
      rest: x.mod(13),
      paths: paths(2, 3).sum,
    };
  });
  const model =
    () =>
    ({ word, index, x }) => {
      const low = BigInt.asIntN(3, word);
      return {
        low,
        again: word | 7n,
        chosen: [x, 7n, -2n, low, 100n][index] ?? 0n,
        rest: remainder(x, 13n),
        paths: 10n * index,
      };
    };
  await expectVerified(circuit(top, { model }), { sim: 'icarus' });
  await expectCleanRtl(circuit(top));
});

test.each([
  [({ x }) => record({ a: uint(2) }).unpack(x), 'this record has 2 bits, and cannot be sint(4)'],
  [({ x }) => record({ a: uint(2) }).pack({ a: x }), 'field "a" is uint(2)'],
  [({ x }) => record({ a: sint(4) }).pack({ b: x }), 'this record has no "b"'],
  [({ x }) => choose(x, [1, 2]), 'an index must be an unsigned integer, not sint(4)'],
  [({ x }) => x.mod(0), 'a modulus must be a whole number'],
  [({ x }) => x.mul(0.5).mod(3), 'mod() needs a whole number'],
  [
    ({ x }, m) =>
      m.grid(
        [2],
        module('cell', { x: x.type }, (inputs) => inputs),
        () => ({ x }),
      )(2),
    'has no cell at [2]',
  ],
])('misuse is refused: %#', (body, message) => {
  expect(() => module('top', { x: sint(4) }, (inputs, m) => ({ y: body(inputs, m) }))).toThrow(message);
});

const delay = module('delay', { x: uint(4) }, ({ x }, m) => ({ y: m.register('y', uint(4)).set(x) }));

test("a judge's word goes before the module's own, and a stimulus sees the cycle before", async () => {
  const stimulus = () => (_, before) => ({ x: ((before?.y ?? 0n) + 1n) % 16n });
  const judge =
    () =>
    (_, { y }) =>
      y === 5n ? { y: 6n } : {};
  const { simulations } = await verify(circuit(delay, { stimulus, judge }), { sim: 'icarus' });
  expect(simulations[0].failure).toMatch(/y, cycle \d+: expected 6, got 5/);
  await expect(verify(circuit(delay, { stimulus: () => ({ x: 0n }) }))).rejects.toThrow(
    'a stimulus returns a function',
  );
});

test("a kernel's model takes the golden model's place, and must fit its ports", async () => {
  const doubling = (model) => {
    const streams = { x: input(uint(4)), y: output(uint(5)) };
    const twice = kernel('twice', { indices: ['i', 'j'], streams, cell: ({ x }) => ({ y: x.add(x) }), model });
    return verify(array(twice, { project: 'i', size: { j: 2 } }), { sim: 'icarus' });
  };
  expect((await doubling(({ x }) => ({ y: x.map((value) => 2n * value) }))).passed).toBe(true);
  expect((await doubling(({ x }) => ({ y: x }))).passed).toBe(false);
  await expect(doubling(({ x }) => ({ y: x.map((value) => 32n + value) }))).rejects.toThrow('bigints that fit uint(5)');
  await expect(doubling(() => ({ y: [] }))).rejects.toThrow('the model must give y as one list');
});

test.each([[[0, -1]], [[[-1]]], [[]], [[0.5]]])('near(...%j) is refused in a line', (steps) => {
  const cell = module('cell', { x: uint(1) }, ({ x }, m) => ({ x: m.register('x', uint(1)).set(x) }));
  const line = ({ x }, m) => m.grid([2], cell, (near) => ({ x: near(...steps)?.x ?? x }))(1);
  expect(() => module('line', { x: uint(1) }, line)).toThrow('for each axis of the grid, as in near(-1)');
});
