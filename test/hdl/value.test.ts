import { describe, expect, test } from 'vitest';
import { Simulator } from '../../src/hdl/simulator.js';
import { decimal, typeName, typeRange } from '../../src/hdl/type.js';
import { concat, constant, module, select, sint, uint } from '../../src/index.js';

function everyValue(type) {
  const { min, max } = typeRange(type);
  return Array.from({ length: Number(max - min) + 1 }, (_, index) => Number(min) + index);
}

/** The operation as a function on real numbers, through a module so that nothing is folded away. */
function meaning(build, x, y = uint(1)) {
  const built = module('probe', { x, y }, (inputs) => ({ z: build(inputs.x, inputs.y) }));
  const { type } = built.outputs[0];
  const simulator = new Simulator(built);
  const apply = (left, right = 0) =>
    Number(simulator.cycle({ x: BigInt(left * 2 ** x.frac), y: BigInt(right * 2 ** y.frac) }).z) / 2 ** type.frac;
  return Object.assign(apply, { type });
}

const TYPES = [sint(1), uint(1), sint(4), uint(3), sint(4, 2), uint(3, 4)];
const reals = (type) => everyValue(type).map((stored) => stored / 2 ** type.frac);

describe('on every pair of small values, of every mix of types', () => {
  test.each([
    ['add', (x, y) => x + y],
    ['sub', (x, y) => x - y],
    ['mul', (x, y) => x * y],
    ['min', Math.min],
    ['max', Math.max],
    ['eq', (x, y) => +(x === y)],
    ['ne', (x, y) => +(x !== y)],
    ['lt', (x, y) => +(x < y)],
    ['le', (x, y) => +(x <= y)],
    ['gt', (x, y) => +(x > y)],
    ['ge', (x, y) => +(x >= y)],
  ])('%s is exact', (name, expected) => {
    for (const [left, right] of TYPES.flatMap((left) => TYPES.map((right) => [left, right]))) {
      const apply = meaning((x, y) => x[name](y), left, right);
      const pairs = reals(left).flatMap((x) => reals(right).map((y) => [x, y]));
      expect(pairs.map(([x, y]) => apply(x, y))).toEqual(pairs.map(([x, y]) => expected(x, y) + 0));
    }
  });
});

const toEven = (x) => (Math.abs(x % 1) === 0.5 ? 2 * Math.round(x / 2) : Math.round(x));

test.each([
  ['neg', (x) => x.neg(), (x) => -x],
  ['abs', (x) => x.abs(), Math.abs],
  ['round to nearest', (x) => x.round(), Math.round],
  ['round to even', (x) => x.round(0, 'even'), toEven],
  ['round down', (x) => x.round(0, 'floor'), Math.floor],
  ['saturate', (x) => x.round().saturate(sint(2)), (x) => Math.max(-2, Math.min(1, Math.round(x)))],
  ['wrap', (x) => x.round().wrap(uint(2)), (x) => Math.round(x) & 3],
  ['shl', (x) => x.shl(3), (x) => x * 8],
  ['a fraction as a literal', (x) => x.mul(-0.375), (x) => x * -0.375],
  ['select', (x) => select(x.lt(0), 7, x), (x) => (x < 0 ? 7 : x)],
])('%s', (_, build, expected) => {
  for (const type of [...TYPES, sint(6, 1)]) {
    const apply = meaning(build, type);
    expect(reals(type).map((x) => apply(x))).toEqual(reals(type).map((x) => expected(x) + 0));
  }
});

test('bit operations work on the stored bits', () => {
  expect(meaning((x, y) => x.and(y), sint(4), uint(3))(-3, 6)).toBe(4);
  expect(meaning((x, y) => x.xor(y), sint(4), uint(3))(-3, 6)).toBe(-5);
  expect(meaning((x, y) => x.shr(y), sint(6), uint(2))(-21, 2)).toBe(-6);
  expect(meaning((x, y) => x.shl(y), sint(6), uint(2))(-21, 3)).toBe(-168);
  expect(meaning((x, y) => concat([x, y]), sint(4), uint(2))(-1, 2)).toBe(0b101111);
  expect(meaning((x) => x.bits(3, 1), sint(4))(-6)).toBe(0b101);
  expect(meaning((x) => concat([x.any(), x.all(), x.parity()]), sint(4))(-2)).toBe(0b101);
  expect(meaning((x) => x.as(uint(4)).not(), sint(4))(-2)).toBe(1);
});

test('results are as narrow as their operands allow', () => {
  expect(typeName(meaning((x, y) => x.mul(y), sint(8), uint(8)).type)).toBe('sint(16)');
  expect(typeName(meaning((x, y) => x.add(y), sint(8, 2), uint(8)).type)).toBe('sint(12, 2)');
  expect(typeName(meaning((x, y) => x.sub(y).abs(), uint(8), uint(8)).type)).toBe('uint(8)');
});

test.each([(x) => x.and(15), (x) => x.min(15), (x) => x.sub(300).max(0)])(
  'range %# is known to fit four bits',
  (build) => {
    const narrow = module('narrow', { x: uint(8) }, ({ x }, m) => ({ y: m.register('y', uint(4)).set(build(x)) }));
    expect(narrow.registers[0].next.type).toEqual(uint(4));
  },
);

test('a stored value prints as its exact decimal', () => {
  expect([decimal(-3n, 3), decimal(40n, 2), decimal(0n, 4), decimal(100n, 0)]).toEqual(['-0.375', '10', '0', '100']);
});

test.each([
  [() => sint(0), 'a width must be a whole number from 1 to 65536, not 0.'],
  [() => constant(200, sint(8)), 'the constant is 200, which does not fit sint(8) (-128 to 127).'],
  [() => constant(1, sint(8)).add(0.1), '0.1 has no short binary form.'],
  [() => constant(1, sint(8)).add(2 ** 60), 'Write it as a bigint.'],
  [() => constant(1, sint(8)).add('2'), 'must be a number or a hardware value, not "2".'],
  [() => constant(1, sint(8)) + 1, 'a hardware value is not a JavaScript number.'],
  [() => constant(1, sint(8, 4)).wrap(sint(8)), 'would drop fraction bits: sint(8, 4) into sint(8). Use .round(0)'],
  [() => constant(1, sint(8)).add(1, 2), 'this method takes one operand.'],
  [() => constant(1, sint(8)).bit(8), 'from 0 to 7, not 8.'],
  [() => constant(1, sint(8)).as(uint(4)), 'as() keeps the width'],
  [() => select(constant(1, uint(2)), 1, 0), 'a condition must be one bit, not uint(2).'],
])('misuse %# names the rule, the value and the line', (misuse, message) => {
  expect(misuse).toThrow(message);
  expect(misuse).toThrow(/^test\/hdl\/value\.test\.ts:\d+: /);
});
