import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Random } from '../../src/base/index.js';
import { bf16, e4m3, e5m2, fp16, generate, run, synth } from '../../src/index.js';
import { exactSum, filteredBy, productBy, roundedSum, singleOf, valuesOf } from '../support/floats.js';
import { expectCleanRtl, expectVerified, grid, scratch } from '../support/helpers.js';
import { sample, SLOW } from '../support/slow.js';

const TYPES = { bf16, fp16, e4m3, e5m2 };
const SMALL = { rows: 3, cols: 2 };

/** Finite values of a type, within so many binades of 1, so that rounding and order both matter. */
function drawFor(type, seed = 1, reach = 12) {
  const random = new Random(seed);
  if (type === 'fp32')
    return () => singleOf((random.bits(32) & 0x807fffffn) | (BigInt(127 + random.between(-reach, reach)) << 23n));
  const values = valuesOf(TYPES[type]).filter((value) => Math.abs(Math.log2(Math.abs(value))) <= reach);
  return () => random.pick(values);
}

const sumFor = ({ sum }) => (sum === 'exact' ? exactSum : roundedSum);
const multiplied = (parameters, a, b, options) =>
  run('matmul', { parameters, inputs: { a, b }, sim: 'icarus', ...options });

sample(0, 1, 2, 3).each([
  { type: 'bf16' },
  { type: 'e4m3', sum: 'exact' },
  { type: 'fp16', pipeline: 4, dataflow: 'is' },
  { type: 'e5m2', sum: 'exact', dataflow: 'os', maxDepth: 4 },
  { type: 'fp32', dataflow: 'os', pipeline: 2 },
  { type: 'fp32', pipeline: 6, flow: 'credit' },
  { type: 'fp16', sum: 'exact', pipeline: 2, accumulate: 9, accumulateRows: 2 },
  { type: 'e5m2', dataflow: 'row' },
  { type: 'bf16', dataflow: 'hex', pipeline: 1 },
  { type: 'e4m3', sum: 'exact', dataflow: 'hex' },
  { type: 'bf16', dataflow: 'linear' },
  { type: 'e5m2', sum: 'exact', dataflow: 'linear' },
])(
  'a product deeper than the array equals the plain loop, or the rational sum, in both simulators: %o',
  async (settings) => {
    const draw = drawFor(settings.type);
    const [a, b] = [grid(5, 11, draw), grid(11, 3, draw)];
    const { outputs, floats } = await multiplied({ ...SMALL, ...settings }, a, b, { sim: 'both' });
    expect(outputs.c.reals).toEqual(productBy(sumFor(settings), a, b));
    expect(floats).toEqual({ rounded: { a: 0, b: 0 }, overflowed: { c: 0 } });
  },
);

test('where a scheme fixes the depth, run fits that, or says why the sum cannot go on', async () => {
  const draw = drawFor('e5m2');
  const [a, b, parameters] = [grid(2, 3, draw), grid(3, 2, draw), { rows: 2, cols: 2, type: 'e5m2' }];
  const { outputs } = await multiplied({ ...parameters, dataflow: 'os' }, a, b, { protect: 'mirror' });
  expect(outputs.c.reals).toEqual(productBy(roundedSum, a, b));
  await expect(multiplied(parameters, a, b, { protect: 'mirror' })).rejects.toThrow(
    /^the sums are longer than the array, which needs -p resume=true. But mirror cannot protect/,
  );
});

test('that data tells the order of a rounded sum, and a rounded sum from an exact one', () => {
  const draw = drawFor('fp16');
  const [a, b] = [grid(5, 11, draw), grid(11, 3, draw)];
  const inTiles = (pairs) => Math.fround(roundedSum(pairs.slice(0, 3)) + roundedSum(pairs.slice(3)));
  const results = [roundedSum, exactSum, inTiles].map((sum) => productBy(sum, a, b).join());
  expect(new Set(results).size).toBe(3);
});

test.each([1, 2, 5])('a sum that underflows to -0 stays so in an array of %i rows', async (rows) => {
  const [a, b] = [[[0, 0, -(2 ** -100)]], [[0], [0], [2 ** -100]]];
  expect((await multiplied({ type: 'bf16', rows, cols: 1 }, a, b)).outputs.c.reals).toEqual([-0]);
});

test.each(['fp32', 'exact'])(
  'infinities and NaN come through the tiles of sum=%s, and are no overflow',
  async (sum) => {
    const a = [[1, 2, Infinity], [Infinity, 1, -Infinity], [NaN, 1, 1], [1, -1, 0], [-Infinity, 1, 1]]; // prettier-ignore
    const b = [[1, 1], [1, 1], [1, 0]]; // prettier-ignore
    const { outputs, floats } = await multiplied({ type: 'e5m2', sum, rows: 2, cols: 2 }, a, b);
    expect(outputs.c.reals).toEqual([Infinity, NaN, NaN, NaN, NaN, NaN, 0, 0, -Infinity, -Infinity]);
    expect(floats.overflowed).toEqual({ c: 0 });
  },
);

test('run counts the inputs that it rounded, and the results that finite inputs overflowed', async () => {
  const a = [[2 ** 100, 0.1], [Infinity, 1], [1, 257]]; // prettier-ignore
  const { floats, notes } = await multiplied({ type: 'bf16', rows: 1, cols: 1 }, a, [[2 ** 100], [1]]);
  expect(floats).toEqual({ rounded: { a: 2, b: 0 }, overflowed: { c: 1 } });
  expect(notes).toEqual(['The sums are longer than the array, so the core has -p resume=true.']);
});

test('sums start from partial, where it is given', async () => {
  const inputs = { a: [[1, 2, 3]], b: [[1], [1], [2 ** -24]], partial: [[-3]] };
  const parameters = { type: 'bf16', rows: 2, cols: 1, resume: true };
  expect((await run('matmul', { parameters, inputs, sim: 'icarus' })).outputs.c.reals).toEqual([3 * 2 ** -24]);
});

test('flush makes zero of a subnormal operand and of a subnormal result', async () => {
  const [a, b] = [[[2 ** -130], [-(2 ** -64)]], [[2 ** 100, 2 ** -64]]]; // prettier-ignore
  const results = async (flush) => (await multiplied({ type: 'bf16', rows: 1, cols: 2, flush }, a, b)).outputs.c.reals;
  expect(await results(false)).toEqual([2 ** -30, 0, -(2 ** 36), -(2 ** -128)]);
  expect(await results(true)).toEqual([0, 0, -(2 ** 36), -0]);
});

describe('fir', () => {
  const filtered = (parameters, x, h) => run('fir', { parameters, inputs: { x, h }, sim: 'icarus' });

  sample(0, 1, 2).each([
    { type: 'fp16' },
    { type: 'bf16', taps: 3 },
    { type: 'e4m3', sum: 'exact', taps: 2 },
    { type: 'fp32', taps: 9 },
    { type: 'bf16', pipeline: 3 },
    { type: 'e5m2', sum: 'exact', decimate: 3 },
    { type: 'bf16', decimate: 2, pipeline: 2 },
  ])('equals the plain loop, whatever its taps: %o', async (settings) => {
    const draw = drawFor(settings.type, 2);
    const [[x], [h]] = [grid(1, 80, draw), grid(1, 7, draw)];
    const expected = filteredBy(sumFor(settings), x, h).filter((_, place) => place % (settings.decimate ?? 1) === 0);
    expect((await filtered(settings, x, h)).outputs.y.reals).toEqual(expected);
  });

  test('each phase of an interpolator is the plain loop over its own taps', async () => {
    const draw = drawFor('bf16', 3);
    const [[x], [h]] = [grid(1, 9, draw), grid(1, 6, draw)];
    const phases = [0, 1].map((phase) =>
      filteredBy(
        roundedSum,
        x,
        h.filter((_, tap) => tap % 2 === phase),
      ),
    );
    const { outputs } = await filtered({ type: 'bf16', interpolate: 2 }, x, h);
    expect(outputs.y.reals).toEqual(x.flatMap((_, i) => phases.map((phase) => phase[i])));
  });

  test('spare taps, which would make NaN of an infinite sample, are refused for that data', async () => {
    const [x, h] = [[1, Infinity, 1, 1, 1], [1, 2]]; // prettier-ignore
    await expect(filtered({ type: 'bf16', taps: 3 }, x, h)).rejects.toThrow(
      /changed by padding, with this data.\nThe data fits -p taps=2/,
    );
    expect((await filtered({ type: 'bf16' }, x, h)).outputs.y.reals).toEqual([1, Infinity, Infinity, 3, 3]);
  });
});

sample(0, 1, 2).each([
  ['matmul', { ...SMALL, type: 'bf16', pipeline: 3, resume: true, keepB: true }],
  ['matmul', { ...SMALL, type: 'e5m2', sum: 'exact', accumulate: 2, pipeline: 1 }],
  ['fir', { taps: 2, type: 'fp16', flush: true }],
  ['matmul', { ...SMALL, type: 'fp32', pipeline: 5, flow: 'credit' }],
  ['matmul', { ...SMALL, type: 'e4m3', dataflow: 'os', pipeline: 2 }],
  ['matmul', { ...SMALL, type: 'fp16', sum: 'exact', dataflow: 'is', flush: true }],
  ['matmul', { rows: 1, cols: 1, type: 'e4m3', sum: 'exact' }],
  ['matmul', { rows: 2, cols: 2, type: 'e5m2', dataflow: 'linear', resume: true }],
  ['fir', { taps: 4, type: 'e4m3', sum: 'exact', interpolate: 2 }],
  ['fir', { taps: 3, type: 'bf16', pipeline: 4, resume: true, keepH: true }],
])('%s %o verifies in both simulators, and lints', async (design, parameters) => {
  await expectVerified(design, { parameters });
  await expectCleanRtl(design, { parameters });
});

test('a float core has DMA ports like any other', SLOW, async () => {
  await expectVerified('matmul', { parameters: { ...SMALL, type: 'bf16', resume: true }, dma: 32, sim: 'icarus' });
});

test('a pipelined ws array takes a beat in every cycle', async () => {
  const draw = drawFor('bf16');
  const cyclesFor = async (beats) =>
    (await multiplied({ ...SMALL, type: 'bf16', pipeline: 6 }, grid(beats, 3, draw), grid(3, 2, draw))).cycles;
  expect((await cyclesFor(120)) - (await cyclesFor(20))).toBe(100);
});

test.each([0, 4])('a bf16 PE takes one DSP block at pipeline=%i', SLOW, async (pipeline) => {
  const { resources } = await synth('matmul', {
    parameters: { rows: 1, cols: 2, type: 'bf16', pipeline },
    target: 'xilinx',
  });
  expect(resources.dsp).toBe(2);
});

test.each([
  ['e4m3', 37],
  ['e5m2', 65],
  ['fp16', 81],
])('an exact sum of %s has %i bits and those of the depth, and the manifest has the formats', async (type, bits) => {
  const out = scratch();
  const { manifest } = await generate('matmul', { parameters: { type, sum: 'exact', rows: 4, cols: 1 }, out });
  expect(readFileSync(join(out, 'rtl/matmul_pe.v'), 'utf8')).toMatch(new RegExp(`reg +signed \\[${bits + 1}:0\\] c_q`));
  expect(JSON.stringify(manifest)).toContain(
    '"float":{"exponent":8,"fraction":23,"infinities":true,"subnormals":true}',
  );
});

test.each([
  ['matmul', { type: 'bf16', sum: 'exact' }, 'sum=exact is for fp16, e4m3 and e5m2'],
  ['matmul', { sum: 'exact' }, 'sum is for floats. Add a type'],
  ['matmul', { type: 'bf16', width: 4 }, 'width is for integers and fixed point, and not for type=bf16'],
  ['matmul', { type: 'bf16', relu: true }, 'relu is for integers'],
  ['matmul', { type: 'e4m3', pack: 2 }, 'pack is for integers'],
  ['matmul', { type: 'bf16', accumulate: 2 }, 'accumulate is for sum=exact'],
  ['matmul', { type: 'e4m3', sum: 'exact', resume: true }, 'resume is for sum=fp32'],
  ['matmul', { type: 'bf16', dataflow: 'os', resume: true }, 'takes a packet of any length, and needs no resume'],
  ['fir', { type: 'bf16', symmetric: true }, 'symmetric is for integers'],
  ['fir', { type: 'bf16', form: 'two-way' }, 'form=two-way is for integers'],
  ['fir', { type: 'bf16', interpolate: 3 }, 'taps must be a multiple of 3'],
  ['fir', { pipeline: 1 }, 'pipeline is for floats'],
])('%s refuses %o', async (design, parameters, message) => {
  await expect(generate(design, { parameters, out: scratch() })).rejects.toThrow(message);
});

test.each([
  [{ type: 'bf16', resume: false }, 'has no input to start from.\nUse -p resume=true.'],
  [{ type: 'e4m3', sum: 'exact', accumulate: 2 }, 'adds up at most 2.\nUse -p accumulate=3.'],
])('run does not override %o', async (settings, message) => {
  await expect(multiplied({ rows: 1, cols: 1, ...settings }, [[1, 1, 1]], [[1], [1], [1]])).rejects.toThrow(message);
});

test("a user's min-plus product finds the shortest ways, across tiles and with gaps", async () => {
  const [draw, random] = [drawFor('fp32'), new Random(4)];
  const way = () => (random.chance(0.6) ? Infinity : draw());
  const [a, b] = [grid(4, 5, way), grid(5, 3, way)];
  const expected = productBy((pairs) => Math.min(...pairs.map(([x, y]) => Math.fround(x + y))), a, b);
  expect(expected).toContain(Infinity);
  const { outputs, floats } = await run('examples/min-plus.ts', { inputs: { a, b }, sim: 'both' });
  expect([outputs.c.reals, floats.overflowed]).toEqual([expected, { c: 0 }]);
});
