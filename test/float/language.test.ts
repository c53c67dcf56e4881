import { expect, test } from 'vitest';
import { Simulator } from '../../src/hdl/simulator.js';
import {
  array,
  asFloat,
  bf16,
  bool,
  choose,
  circuit,
  constant,
  e4m3,
  float,
  fp16,
  fp32,
  indices,
} from '../../src/index.js';
import { input, kernel, local, module, multicycle, output, record, run, select, sint, uint } from '../../src/index.js';
import { bitsOfSingle, singleOf } from '../support/floats.js';
import { expectCleanRtl, expectVerified } from '../support/helpers.js';

const STREAMS = { a: input(bf16, { along: 'j' }), b: input(bf16, { along: 'i' }), c: output(fp32, { along: 'k' }) };
const WS = { project: 'i', size: { j: 2, k: 2 } };
const product = (cell, streams = {}) =>
  kernel('product', { indices: ['i', 'j', 'k'], streams: { ...STREAMS, ...streams }, cell });
const fused = ({ a, b, c }) => ({ c: a.fma(b, c) });
const [half, byte] = [constant(0.5, bf16), constant(1, sint(8))];

test.each([
  [() => half.add(byte), 'an operand must be a float, and is sint(8). Convert it with .to(bf16).'],
  [() => byte.add(half), 'an operand is a float, where an integer or fixed point is needed'],
  [() => select(byte.any(), half, byte), 'an option must be a float, and is sint(8)'],
  [() => half.mul(0.1), 'an operand is 0.1, which bf16 cannot hold exactly. Round it: constant(0.1, bf16).'],
  [() => half.add(half, half), 'takes one operand'],
  [() => half * 2, 'not a JavaScript number'],
  [() => constant(500, e4m3), 'the constant is 500, which does not fit e4m3'],
  [() => constant(Infinity, e4m3), 'does not fit e4m3'],
  [() => constant(half, fp32), 'the constant must be a number'],
  [() => byte.to(sint(9)), 'For another type, use wrap() or saturate()'],
  [() => asFloat(byte, bf16), 'a word and a float type of the same width'],
  [() => half.exactProduct(half), 'needs 523 bits, and may have 512'],
  [() => constant(1, e4m3).min(Infinity), 'an operand is Infinity, which does not fit e4m3.'],
  [() => half.div(half), 'floats have no quotient'],
  [
    () => product(({ a }) => ({ c: a.bits().as(bf16) })),
    'as() gives no float. Convert a number with .to(bf16), or read its bits',
  ],
  [() => module('m', { x: byte.type }, ({ x }) => ({ y: x.saturate(bf16) })), 'saturate() gives no float'],
  [() => array(product(fused), WS).stage({ cell: (sum) => sum.bits().wrap(bf16) }), 'wrap() gives no float'],
  [() => float(1, 3), "a float's exponent bits"],
  [() => float(8, 53), "a float's fraction bits"],
  [() => float(8, 7, { flush: true }), 'subnormals'],
  [
    () => product(fused, { c: output(fp16, { along: 'k' }) }),
    'stream c is fp16, and its value is float(8, 10). Round it with .to(fp16).',
  ],
  [
    () => product(({ a }) => ({ c: a }), { c: output(sint(20), { along: 'k' }) }),
    'stream c is sint(20), and its value is bf16. Convert it with .to(sint(20)).',
  ],
  [() => product(() => ({ c: byte })), 'stream c must be a float, and is sint(8)'],
  [
    () => product(fused, { c: output(fp32, { along: ['j', 'k'] }) }),
    'only a min or a max does not depend on the order',
  ],
  [
    () => product(fused, { c: output(fp32, { along: 'k', init: indices('i')[0] }) }),
    'the init of stream c must be a float',
  ],
  [
    () => product(fused, { c: output(fp32, { along: 'k', from: 'a' }) }),
    'both need the same type, subscripts and region',
  ],
  [
    () =>
      product(({ a, p }) => ({ c: a.add(p) }), {
        p: input(fp32, { along: 'k' }),
        c: output(fp32, { along: 'k', from: 'p' }),
      }),
    'nothing else may use that',
  ],
  [
    () =>
      product(() => ({ c: 0 }), { p: input(uint(8), { along: 'k' }), c: output(uint(8), { along: 'k', from: 'p' }) }),
    'which is for a float',
  ],
  [
    () => module('m', { x: byte.type }, ({ x }, m) => ({ y: m.register('r', bf16).set(x) })),
    'register "r" must be a float',
  ],
])('misuse %# is refused', (misuse, message) => {
  expect(misuse).toThrow(message);
});

test('a module keeps floats in registers, memories, records and instances, under a scheme too', async () => {
  const scaled = module('scaled', { x: bf16, by: fp16 }, ({ x, by }) => ({ y: x.mul(by) }));
  const pair = record({ sum: fp32, last: bf16 });
  const later = multicycle('later', { x: fp32 }, ({ x }) => ({ size: x.abs() }));
  const top = module('running', { x: bf16, slot: bool }, ({ x, slot }, m) => {
    const [sum, words] = [m.register('sum', fp32, { reset: 0.5 }), m.memory('words', bf16, 2)];
    const wasSet = m.register('was_set', bool).set(1);
    sum.set(sum.add(m.instance('scaled', scaled).link({ x, by: 2 }).outputs.y));
    words.write(wasSet, x);
    const fields = pair.unpack(pair.pack({ sum, last: select(wasSet, words.read(0), -1) }));
    return {
      y: choose(slot, [fields.sum, fields.last]),
      size: m.instance('later', later).link({ x, start: 1 }).outputs.size.neg(),
    };
  });
  const simulator = new Simulator(top);
  simulator.cycle({}, { reset: true });
  const shown = [[1.5, 0n], [-4, 1n], [0, 0n]].map(([x, slot]) => simulator.cycle({ x: bitsOfSingle(x) >> 16n, slot })); // prettier-ignore
  expect(shown.map(({ y, size }) => [singleOf(y), singleOf(size)])).toEqual([[0.5, -1.5], [1.5, -4], [-4.5, -0]]); // prettier-ignore
  await expectCleanRtl(circuit(top));
  for (const protect of ['none', 'tmr', 'parity', 'ecc', 'duplicate'])
    await expectVerified(circuit(top), { protect, sim: 'icarus' });
});

test('an output stage takes and gives floats, and turns an integer sum into one', async () => {
  const layer = array(product(fused), WS).stage({
    inputs: { bias: input(bf16, { subscripts: ['j'] }) },
    cell: (sum, { bias }) => sum.add(bias).max(0).to(bf16),
  });
  await expectVerified(layer, { sim: 'icarus', protect: 'residue' });
  const inputs = { a: [[1, 2]], b: [[256, -1], [0.25, -1]], bias: [1, 1] }; // prettier-ignore
  expect((await run(layer, { inputs, sim: 'icarus' })).outputs.c.reals).toEqual([258, 0]);

  const streams = {
    a: input(sint(8), { along: 'j' }),
    b: input(sint(8), { along: 'i' }),
    c: output(sint(18), { along: 'k' }),
  };
  const scaled = array(
    product(({ a, b, c }) => ({ c: c.add(a.mul(b)) }), streams),
    WS,
  ).stage({ cell: (sum) => sum.to(fp32).mul(0.125) });
  await expectVerified(scaled, { sim: 'icarus' });
  expect((await run(scaled, { inputs: { a: [[3, 1]], b: [[5], [-2]] }, sim: 'icarus' })).outputs.c.reals).toEqual([
    1.625,
  ]);
});

test('a rounded sum that is too long for the array needs an input to start from', async () => {
  const inputs = { a: [[1, 2, 4]], b: [[1], [1], [1]] };
  await expect(run(array(product(fused), WS), { inputs })).rejects.toThrow(
    'Add an input like c, and name it in the from of c.',
  );
  const streams = { start: input(fp32, { along: 'k', init: 0.5 }), c: output(fp32, { along: 'k', from: 'start' }) };
  const unfused = product(({ a, b, c }) => ({ c: c.add(a.mul(b)) }), streams);
  for (const mapping of [
    { ...WS, pipeline: 5 },
    {
      schedule: [1, 1, 1],
      space: [
        [0, 1, 0],
        [0, 0, 1],
      ],
      size: { i: 1, j: 1, k: 2 },
    },
  ])
    // prettier-ignore
    expect((await run(array(unfused, mapping), { inputs, sim: 'icarus' })).outputs.c.reals).toEqual([7.5]);
});

test('a float maximum over two indices, and a local float stream, verify', async () => {
  const streams = { x: input(e4m3), top: output(e4m3, { along: ['j', 'k'], init: -448 }) };
  const pooled = kernel('pooled', { indices: ['i', 'j', 'k'], streams, cell: ({ x, top }) => ({ top: top.max(x) }) });
  await expectVerified(array(pooled, WS), { sim: 'icarus' });
  await expectVerified(array(pooled, { schedule: [1, 1, 1], space: [[0, 1, 0], [0, 0, 1]], size: { i: 2, j: 2, k: 2 } }), { sim: 'icarus' }); // prettier-ignore
  const smoothed = kernel('smoothed', {
    indices: ['i', 'j'],
    streams: { x: input(fp16), level: local(fp16, { along: 'i', init: 1 }), y: output(fp16) },
    cell: ({ x, level }) => ({ level: x.sub(level).fma(0.25, level), y: level }),
  });
  await expectVerified(array(smoothed, { project: 'i', size: { j: 2 } }), { sim: 'icarus' });
});
