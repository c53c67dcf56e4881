import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Random } from '../../src/base/index.js';
import { readMatrices } from '../../src/data/index.js';
import { run, verify } from '../../src/index.js';
import { SMALL } from '../support/accelerator.js';
import { generated, hasSharedData, scratch, sharedData } from '../support/helpers.js';
import { bytesOf, Model, modelFile, plainLayers, randomModel, sizeOf } from '../support/networks.js';
import { sample, SLOW } from '../support/slow.js';

const numbers = ({ values }) => Array.from(values, Number);
const nameOf = (place) => `op${String(place).padStart(2, '0')}`;
const largestGap = (left, right) =>
  right.reduce((most, value, place) => Math.max(most, Math.abs(value - left[place])), 0);

/** Runs a model through the driver, and holds every layer against the plain loops. */
async function expectExact(model, options, inputs = [[...bytesOf(model.random, sizeOf(model.input))]]) {
  const layers = join(scratch(), 'layers.npz');
  const { outputs } = await run(modelFile(model), { ...options, inputs: { x: inputs }, layers });
  const expected = inputs.map((input) => plainLayers(model.operators, input));
  model.operators.forEach(({ operator }, place) => {
    const [found, wanted] = [numbers(outputs[nameOf(place)]), expected.flatMap((one) => one[place])];
    if (operator === 'SOFTMAX') expect(largestGap(found, wanted)).toBeLessThanOrEqual(1);
    else expect(found, `${operator} ${place}`).toEqual(wanted);
  });
  return expected.flat();
}

const EIGHT = { rows: 8, cols: 8 };
const ODD = { rows: 3, cols: 5, tileRows: 8, tileDepth: 48, busWidth: 32 };

sample(0).each([
  [ODD, 'checksum', 36, 5],
  [EIGHT, 'checksum', 36, 12],
  [SMALL, 'checksum', 2, 6],
  [{ rows: 12, cols: 7, busWidth: 128, lanes: 4, tileRows: 4, tileDepth: 60, pipeline: 1 }, 'none', 16, 12],
  [{ rows: 1, cols: 1, busWidth: 256, tileRows: 16, tileDepth: 64 }, 'none', 32, 4],
])('random networks equal plain loops in a block with %j under %s', async (parameters, protect, mostTaps, networks) => {
  const [random, values] = [new Random(parameters.rows), []];
  for (let turn = 0; turn < networks; turn++)
    values.push(await expectExact(randomModel(random, mostTaps), { parameters, protect }));
  const all = values.flat(2);
  expect(all.filter((value) => Math.abs(value) < 127).length / all.length).toBeGreaterThan(0.8);
});

test('layers that share memory are exact too, byte by byte, in both simulators', SLOW, async () => {
  const file = modelFile(randomModel(new Random(5), 9));
  const { simulations } = await verify(file, { parameters: ODD, protect: 'checksum', sim: 'both', seed: 2 });
  expect(simulations.map(({ failure, episodes }) => [failure, episodes.at(-1)])).toEqual(
    Array(2).fill([undefined, 'inference']),
  );
});

test('an addition is exact for every pair of bytes', SLOW, async () => {
  for (const seed of [1, 2, 3]) {
    const model = new Model(new Random(seed), [1, 2, 2 ** 13, 8]);
    const { input } = model;
    const other = { ...input, scale: Math.fround([1, 0.37, 900][seed - 1] * input.scale), zero: -128 };
    // This moves the second line up, so that it meets the first.
    const weights = {
      shape: [1, 2, 1, 8],
      scale: [Math.fround(other.scale / input.scale)],
      data: new Int8Array(16).fill(1, 8),
    };
    const bias = { shape: [8], type: 'int32', data: new Int32Array(8).fill(input.zero - other.zero) };
    model
      .add('DEPTHWISE_CONV_2D', [weights, bias], other, { stride: [1, 1], padding: 'same', multiplier: 1 })
      .addition(input);
    const x = Array.from({ length: sizeOf(input) }, (_, place) => ((place >> (place < 2 ** 16 ? 0 : 8)) & 255) - 128);
    const [moved] = await expectExact(model, { parameters: EIGHT, protect: 'checksum' }, [x]);
    expect(new Set(moved.map((value, place) => 256 * value + x[place])).size).toBe(2 ** 16);
  }
});

test('a mean rounds every sum of its window as the rule says, ties included', async () => {
  const model = new Model(new Random(1), [1, 3, 4, 400]).pool('AVERAGE_POOL_2D', {
    kernel: [3, 4],
    stride: [1, 1],
    padding: 'same',
  });
  const [means] = await expectExact(model, { parameters: ODD, protect: 'checksum' });
  expect(new Set(means).size).toBeGreaterThan(100);
});

const MODELS = ['hello_world', 'micro_speech', 'kws_dscnn', 'resnet8', 'person_detect'];
const BUSY = { resnet8: 0.7, kws_dscnn: 0.4 };

test.skipIf(!hasSharedData).each(
  MODELS.flatMap((name) => [
    [name, EIGHT, 'checksum'],
    [name, { rows: 5, cols: 12 }, 'none'],
  ]),
)('%s is exact in every layer in a block with %j under %s', SLOW, async (name, parameters, protect) => {
  const path = (file) => join(sharedData, 'models', name, file);
  const read = (file, variable) => readMatrices({ file: path(file), input: variable, dimensions: 4 }, false)[0];
  const [options, layers] = [{ parameters, protect, inputs: { x: path('inputs.npy') } }, join(scratch(), 'layers.npz')];
  const { outputs, inference } = await run(path('model.tflite'), { ...options, layers });
  const { ops } = JSON.parse(readFileSync(path('operators.json'), 'utf8'));
  ops.forEach(({ op }, place) => {
    const [found, wanted] = [outputs[nameOf(place)], read('layers.npz', nameOf(place))];
    expect(found.shape.slice(1)).toEqual(wanted.shape.slice(1));
    expect(largestGap(numbers(found), numbers(wanted)), `${op} ${place}`).toBeLessThanOrEqual(Number(op === 'SOFTMAX'));
  });
  expect(inference.layers.map(({ multiplyAdds }) => multiplyAdds)).toEqual(ops.map(({ macs }) => macs));
  if (parameters !== EIGHT) return;
  // Without the layers, activations share their memory as they do in the generated function.
  const shared = await run(path('model.tflite'), options);
  expect(largestGap(numbers(shared.outputs.y), numbers(read('outputs.npy')))).toBeLessThanOrEqual(1);
  expect(shared.inference).toEqual(inference);
  expect(inference.busy).toBeGreaterThan(BUSY[name] ?? 0);
  const { manifest } = await generated(path('model.tflite'), { parameters });
  expect(Math.abs(manifest.model.cycles / inference.cycles - 1)).toBeLessThan(0.1);
});
