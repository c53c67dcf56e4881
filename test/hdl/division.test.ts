import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Simulator } from '../../src/hdl/simulator.js';
import { logicOf, meaningOf } from '../../src/hdl/nodes/logic-cell.js';
import { array, circuit, input, kernel, module, multicycle, output, sint, uint } from '../../src/index.js';
import { expectCleanRtl, expectVerified } from '../support/helpers.js';

const limits = ({ width, signed }) =>
  signed ? [-(2n ** BigInt(width - 1)), 2n ** BigInt(width - 1) - 1n] : [0n, 2n ** BigInt(width) - 1n];
const clamp = (value, [min, max]) => (value < min ? min : value > max ? max : value);
const size = (value) => (value < 0n ? -value : value);

function exactQuotient(a, aType, b, bType, type) {
  if (b === 0n) return limits(type)[a < 0n ? 0 : 1];
  const [top, bottom] = [size(a) << BigInt(type.frac + bType.frac), size(b) << BigInt(aType.frac)];
  const rounded = top / bottom + (2n * (top % bottom) >= bottom ? 1n : 0n);
  return clamp(a < 0n !== b < 0n ? -rounded : rounded, limits(type));
}

/** The greatest r with (r - 1/2)^2 <= a, by bisection. */
function exactRoot(a, aType, type) {
  let [low, high] = [0n, 1n << 200n];
  while (high - low > 1n) {
    const r = (low + high) / 2n;
    if (((2n * r - 1n) ** 2n) << BigInt(aType.frac) <= (4n * a) << BigInt(2 * type.frac)) low = r;
    else high = r;
  }
  return clamp(low, limits(type));
}

const cellFor =
  (type) =>
  ({ a, b }) => ({ q: a.div(b, type), r: b.reciprocal(type), s: a.sqrt(type) });
const expected = ({ a, b }, types, type) => ({
  q: exactQuotient(a, types.a, b, types.b, type),
  r: exactQuotient(1n, uint(1), b, types.b, type),
  s: exactRoot(a, types.a, type),
});

const anyType = fc
  .tuple(fc.boolean(), fc.oneof(fc.integer({ min: 1, max: 5 }), fc.integer({ min: 6, max: 40 })), fc.nat(12))
  .map(([signed, width, frac]) => (signed ? sint : uint)(width, frac));
const valueOf = (type) => {
  const [min, max] = limits(type);
  return fc.oneof(fc.bigInt({ min, max }), fc.constantFrom(min, max, 0n, clamp(1n, [min, max])));
};
const cases = fc
  .tuple(anyType, anyType, anyType)
  .chain(([a, b, type]) =>
    fc.tuple(
      fc.constant({ a, b }),
      fc.constant(type),
      fc.array(fc.record({ a: valueOf(a), b: valueOf(b) }), { minLength: 6, maxLength: 6 }),
    ),
  );

test('quotients, reciprocals and roots are the nearest values, as a meaning and as subtractions', () => {
  fc.assert(
    fc.property(cases, ([types, type, operands]) => {
      const meaning = meaningOf(logicOf('a cell', types, cellFor(type)));
      const hardware = new Simulator(module('operators', types, cellFor(type)));
      for (const values of operands) {
        expect(meaning(values)).toEqual(expected(values, types, type));
        expect(hardware.cycle(values)).toEqual(expected(values, types, type));
      }
    }),
    { seed: 7, numRuns: 300 },
  );
});

test('a multicycle module gives each result after its latency, pipelined or iterating', () => {
  fc.assert(
    fc.property(cases, fc.constantFrom(1, 2, 3, 7, 64), fc.nat(2), ([types, type, operands], interval, slack) => {
      const unit = multicycle('operators', types, cellFor(type), { interval });
      const [hardware, gap] = [new Simulator(unit), interval + slack];
      const idle = { q: 0n, r: 0n, s: 0n, done: 0n };
      for (let cycle = 0; cycle < 3 * gap + unit.latency; cycle++) {
        const [taken, due] = [cycle, cycle - unit.latency].map((time) => operands.slice(0, 3)[time / gap]);
        const shown = hardware.cycle(taken ? { ...taken, start: 1n } : operands[5]);
        expect(shown).toEqual(due ? { ...expected(due, types, type), done: 1n } : idle);
      }
    }),
    { seed: 8, numRuns: 40 },
  );
});

test('an iterative divider has one subtraction, and a pipeline one for each digit', () => {
  const trials = (interval) =>
    multicycle('divider', { a: uint(16), b: uint(16) }, ({ a, b }) => ({ q: a.div(b, uint(16)) }), {
      interval,
    }).wires.filter(({ name }) => name.startsWith('trial')).length;
  expect([1, 6, 17].map(trials)).toEqual([17, 3, 1]);
});

test.each([1, 5])('a multicycle module with an interval of %i is clean Verilog that simulates', async (interval) => {
  const types = { a: sint(12, 4), b: sint(10, 6) };
  const design = circuit(multicycle('operators', types, cellFor(sint(14, 7)), { interval }), {
    stimulus: () => (cycle) => ({ start: BigInt(cycle % interval === 0) }),
  });
  await expectCleanRtl(design);
  await expectVerified(design, { sim: 'icarus' });
});

test.each([0, 4, 20])("a kernel's cell may divide, with a pipeline of %i", async (pipeline) => {
  const ratios = kernel('ratios', {
    indices: ['i', 'k'],
    streams: {
      x: input(sint(10, 4)),
      w: input(uint(8, 4), { along: 'i' }),
      y: output(sint(16, 6), { along: 'k' }),
    },
    cell: ({ x, w, y }) => ({ y: y.add(x.div(w.sqrt(uint(6, 4)), sint(12, 6))) }),
  });
  await expectVerified(array(ratios, { project: 'i', size: { k: 3 }, pipeline }), { sim: 'icarus' });
});

test('a quotient needs a type', () => {
  expect(() => module('m', { a: sint(8) }, ({ a }) => ({ q: a.div(a) }))).toThrow('div() needs a type such as sint(8)');
});
