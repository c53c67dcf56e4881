import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { conv2d, fir, inject, run } from '../../src/index.js';
import { expectGuaranteeHolds } from '../support/guarantee.js';
import { expectCleanRtl, expectVerified, generated, yosys } from '../support/helpers.js';
import { drawing } from '../support/recurrences.js';
import { sample } from '../support/slow.js';
import { range, sum, tensorFrom } from '../support/tensors.js';

const tensor = tensorFrom(drawing(7));
const resultOf = async (design, parameters, inputs, sim = 'icarus') =>
  (await run(design, { parameters, inputs, sim })).outputs.y;

/** TensorFlow's convolution of an image by filters, both with the channels last. */
function textbook(x, w, { stride = 1, strideDown = stride, padding = 'same' }) {
  const side = (extent, kernel, step) => {
    const outputs = padding === 'same' ? Math.ceil(extent / step) : Math.floor((extent - kernel) / step) + 1;
    return { outputs, before: Math.floor(Math.max(0, (outputs - 1) * step + kernel - extent) / 2) };
  };
  const [down, across] = [side(x.length, w[0].length, strideDown), side(x[0].length, w[0][0].length, stride)];
  return range(down.outputs).map((r) =>
    range(across.outputs).map((c) =>
      w.map((filter) =>
        sum(filter.length, (p) =>
          sum(filter[p].length, (q) => {
            const pixel = x[r * strideDown + p - down.before]?.[c * stride + q - across.before];
            return pixel ? sum(pixel.length, (ch) => pixel[ch] * filter[p][q][ch]) : 0;
          }),
        ),
      ),
    ),
  );
}

async function expectTextbook(image, filters, parameters, sim) {
  const [x, w] = [tensor(image), tensor([...filters, image[2]])];
  const [y, expected] = [await resultOf('conv2d', parameters, { x, w }, sim), textbook(x, w, parameters)];
  expect(y.shape).toEqual([expected.length, expected[0].length, filters[0]]);
  expect(y.values.map(Number)).toEqual(expected.flat(2));
}

sample(0).each([
  [[7, 13, 2], [3, 3, 3], { stride: 2 }],
  [[6, 14, 1], [2, 2, 5], { padding: 'valid', stride: 3, strideDown: 1 }],
])('conv2d of %j by %j with %j is the textbook convolution in both simulators', (...shapes) =>
  expectTextbook(...shapes, 'both'),
);

sample(...range(12)).each(range(40))('conv2d is the textbook convolution at random sizes, seed %i', (seed) => {
  const draw = drawing(seed);
  const [rows, columns, padding] = [draw(1, 5), draw(1, 5), ['same', 'valid'][draw(0, 1)]];
  const least = (side) => (padding === 'valid' ? side : 1);
  const image = [draw(least(rows), 9), draw(least(columns), 16), draw(1, 2)];
  return expectTextbook(image, [draw(1, 3), rows, columns], { padding, stride: draw(1, 4), strideDown: draw(1, 3) });
});

sample(0).each([
  [{ imageWidth: 14, stride: 2 }, 'checksum'],
  [{ imageWidth: 12, channels: 2, padding: 'valid', keepW: true }, 'none'],
  [{ imageWidth: 3, filters: 1, bias: true, shift: 3, rounding: 'even', flow: 'credit' }, 'duplicate'],
  [{ imageWidth: 1, kernelWidth: 2, pipeline: 2, pack: 2 }, 'ecc'],
])('conv2d with %j under %s verifies, images of any height and broken ones too', async (parameters, protect) => {
  await expectVerified('conv2d', { parameters, protect });
  await expectCleanRtl('conv2d', { parameters, protect });
});

test('conv2d takes two vectors as rows', async () => {
  const { values } = await resultOf('conv2d', {}, { x: [1, 2, 3, 4], w: [1, 10, 100] });
  expect(values).toEqual([210n, 321n, 432n, 43n]);
});

test.each([
  [{ kernelWidth: 2 }, 'kernelWidth=3'],
  [{ imageWidth: 6, stride: 2 }, 'imageWidth=5'],
  [{ filters: 1 }, 'filters=2'],
])('data that conv2d with %j cannot take is refused with the setting that fits', async (parameters, setting) => {
  const inputs = { x: tensor([5, 5, 1]), w: tensor([2, 3, 3, 1]) };
  await expect(resultOf('conv2d', parameters, inputs)).rejects.toThrow(`The data fits -p ${setting}.`);
});

test('conv2d takes a pixel in each cycle', async () => {
  const cyclesFor = async (height) =>
    (await run('conv2d', { inputs: { x: tensor([height, 20, 1]), w: tensor([1, 3, 3, 1]) }, sim: 'icarus' })).cycles;
  expect((await cyclesFor(15)) - (await cyclesFor(5))).toBe(10 * 20);
});

test('the line buffers are block RAM, and a wider image adds few registers', async () => {
  const cellsFor = async (imageWidth) => {
    const core = await generated('conv2d', { parameters: { imageWidth, filters: 1, width: 4, kernelWidth: 1 } });
    await yosys(core, `synth_ice40 -top ${core.top} -run :map_gates; techmap; opt -fast; tee -o cells stat`);
    const stat = readFileSync(join(core.folder, 'cells'), 'utf8');
    return [/SB_RAM40_4K/, /DFF/].map((cell) =>
      stat
        .split('\n')
        .reduce((total, line) => total + (cell.test(line) ? Number(/\s(\d+)(\s|$)/.exec(line)[1]) : 0), 0),
    );
  };
  const [[, narrow], [rams, wide]] = await Promise.all([256, 2048].map(cellsFor));
  expect(rams).toBe(4);
  expect(narrow).toBeGreaterThan(50);
  expect(wide - narrow).toBeLessThan(20);
});

test('checksum keeps its guarantee for every flip in conv2d, line buffers included', async () => {
  const parameters = { imageWidth: 11, kernelHeight: 2, kernelWidth: 2, width: 2 };
  await expectGuaranteeHolds('conv2d', { parameters, protect: 'checksum' });
  const inBuffers = async (protect) =>
    (await inject('conv2d', { parameters, protect, count: 2000 })).byModule.find(
      ({ module }) => module === 'engine.line_buffers',
    ).outcomes;
  const [guarded, plain] = [await inBuffers('checksum'), await inBuffers('none')];
  expect([guarded.silent, guarded.detected > 0, plain.silent > 0]).toEqual([0, true, true]);
});

const filtered = (x, h) => x.map((_, i) => sum(h.length, (k) => h[k] * (x[i - k] ?? 0)));
const mirrored = (taps) => {
  const half = tensor([taps]);
  return half.map((_, k) => half[Math.min(k, taps - 1 - k)]);
};

sample(0, 2, 4).each([
  [7, { decimate: 3 }, 'both'],
  [2, { decimate: 5 }, 'icarus'],
  [7, { interpolate: 3 }, 'both'],
  [2, { interpolate: 4 }, 'icarus'],
  [9, { symmetric: true, decimate: 2 }, 'both'],
  [8, { symmetric: true }, 'icarus'],
  [1, { symmetric: true }, 'icarus'],
  [30, { symmetric: true, decimate: 11 }, 'icarus'],
])('fir of %i taps with %j is the textbook filter in %s', async (taps, parameters, sim) => {
  const { decimate = 1, interpolate = 1, symmetric } = parameters;
  const [x, h] = [tensor([41]), symmetric ? mirrored(taps) : tensor([taps])];
  const stuffed = x.flatMap((value) => range(interpolate).map((phase) => (phase === 0 ? value : 0)));
  const { values } = await resultOf('fir', parameters, { x, h }, sim);
  expect(values.map(Number)).toEqual(filtered(stuffed, h).filter((_, i) => i % decimate === 0));
  await expectVerified('fir', { parameters: { ...parameters, taps }, protect: 'residue', sim: 'icarus' });
  await expectCleanRtl('fir', { parameters: { ...parameters, taps } });
});

test('symmetric halves the multipliers, and refuses taps that are not', async () => {
  const multipliers = async (parameters) => {
    const core = await generated('fir', { parameters });
    await yosys(
      core,
      `hierarchy -top ${core.top}; proc; setattr -mod -unset keep_hierarchy; flatten; opt; tee -o cells select -count t:$mul`,
    );
    return parseInt(readFileSync(join(core.folder, 'cells'), 'utf8'));
  };
  expect([await multipliers({ taps: 9 }), await multipliers({ taps: 9, symmetric: true })]).toEqual([9, 5]);
  await expect(resultOf('fir', { symmetric: true, taps: 4 }, { x: [1, 2], h: [1, 2, 3, 1] })).rejects.toThrow(
    /not symmetric/,
  );
});

test.each([
  [fir, { form: 'two-way', decimate: 2 }, /for form=one-way/],
  [fir, { interpolate: 2, decimate: 2 }, /either interpolates or decimates/],
  [fir, { interpolate: 2, symmetric: true }, /not symmetric/],
  [conv2d, { imageWidth: 2, padding: 'valid' }, /needs an image as wide/],
])('a design refuses %# with the reason', (design, parameters, reason) => {
  expect(() => design(parameters)).toThrow(reason);
});
