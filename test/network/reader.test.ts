import { readFileSync, truncateSync } from 'node:fs';
import { expect, test } from 'vitest';
import { tfliteOf } from '../../scripts/models/tflite-writer.js';
import { Random, UsageError } from '../../src/base/index.js';
import { compile } from '../../src/compiler/index.js';
import { generate } from '../../src/index.js';
import { parseModel } from '../../src/network/tflite/model-file.js';
import { fileIn, HOSTILE, scratch, systolith } from '../support/helpers.js';
import { DIGITS, Model, modelFile, randomModel } from '../support/networks.js';

const WINDOW = { kernel: [3, 3], stride: [1, 1], padding: 'same' };
const image = (shape = [1, 6, 6, 4]) => new Model(new Random(1), shape);
const floats = ({ shape }) => ({ shape, type: 'float32' });

/** Two convolutions, of which `change` spoils the second. */
function changed(change) {
  const model = image().convolution(4, WINDOW).convolution(4, WINDOW);
  change(model.operators[1], model);
  return model;
}

const then = (operator, output) =>
  changed((_, model) => model.add(operator, [], output?.(model.last) ?? { ...model.last }));

test.each([
  [
    /layer 0 \(CONV_2D\): its input is float32, not int8. This is a float model[^]*representative_dataset/,
    changed((_, { input }) => (input.type = 'float32')),
  ],
  [/layer 1 \(CONV_2D\): its weights are float32/, changed(({ inputs }) => (inputs[1].type = 'float32'))],
  [/layer 1 \(CONV_2D\): its output is int16, not int8/, changed(({ output }) => (output.type = 'int16'))],
  [/layer 2 \(MEAN\): this operator is not run here. For a global average, use AveragePooling2D/, then('MEAN')],
  [/layer 2 \(GELU\): .*Train with ReLU/, then('GELU')],
  [/layer 2 \(CUSTOM "my-op"\)/, then('CUSTOM')],
  [/layer 2 \(QUANTIZE\): it turns int8 into int8/, then('QUANTIZE')],
  [
    /layer 2 \(QUANTIZE\): its output is uint8[^]*inference_output_type/,
    then('QUANTIZE', (last) => ({ ...last, type: 'uint8' })),
  ],
  [/layer 1 \(CONV_2D\): its dilation of 1×2 is not run here/, changed((layer) => (layer.dilation = [1, 2]))],
  [/layer 1 \(CONV_2D\): its fused activation TANH/, changed((layer) => (layer.activation = 'tanh'))],
  [
    /its 2 groups are not run here/,
    changed(({ inputs }) => Object.assign(inputs[1], { shape: [4, 3, 3, 2], data: new Int8Array(72) })),
  ],
  [/its weights have a zero point/, changed(({ inputs }) => (inputs[1].zero = 3))],
  [/have 4 along axis 3/, changed(({ inputs }) => Object.assign(inputs[1], { axis: 3, scale: [1, 1, 1, 1] }))],
  [/its weights are not constant/, changed(({ inputs }) => delete inputs[1].data)],
  [/layer 0 \(CONV_2D\): its input is a batch of 2 images/, image([2, 6, 6, 4]).convolution(4, WINDOW)],
  [
    /layer 1 \(ADD\): it broadcasts 1×1×1×4 against 1×6×6×4/,
    ((model) => model.pool('MAX_POOL_2D', { ...WINDOW, stride: [6, 6] }).addition(model.input))(image()),
  ],
  [
    /layer 0 \(ADD\): an input of it is a constant/,
    image([1, 4]).addition({ shape: [1, 4], scale: 1, data: new Int8Array(4) }),
  ],
  [/layer 2 \(FULLY_CONNECTED\): it comes after the softmax of layer 1/, image().dense(3).softmax().dense(2)],
  [/its weights_format/, image().dense(3, { weightsFormat: 1 })],
  [/has 1 input and 2 outputs/, changed((second, model) => (model.outputs = [second.inputs[0], second.output]))],
  [/version 2 of the schema/, { ...image().dense(3), version: 2 }],
  [/no layer that the accelerator runs/, image([1, 4]).softmax()],
  [/layer 1 \(CONV_2D\): it scales a sum by 2\^30 or more/, changed(({ output }) => (output.scale = 1e-20))],
  [
    /layer 0 \(MAX_POOL_2D\): its window of 30×30 does not fit this block's buffer. Use -p tileDepth=456/,
    image([1, 40, 40, 16]).pool('MAX_POOL_2D', { ...WINDOW, kernel: [30, 30] }),
  ],
  [/its window of 300×1 is over the limit of 255/, image().pool('MAX_POOL_2D', { ...WINDOW, kernel: [300, 1] })],
  [/a tensor of 1×5000×5000×4 is over the limit/, image([1, 5000, 5000, 4]).convolution(4, WINDOW)],
  [
    /layer 7 \(MAX_POOL_2D\): with it the weights and activations are over the limit/,
    Array(9)
      .fill(0)
      .reduce((model) => model.pool('MAX_POOL_2D', WINDOW), image([1, 2000, 2000, 4])),
  ],
  [
    /layer 1 \(CONV_2D\): the file is damaged, since its output is 1×6×5×4, and must be 1×6×6×4/,
    changed(({ output }) => (output.shape = [1, 6, 5, 4])),
  ],
  [/damaged, since a tensor of 4×3×3×4 has 10 bytes/, changed(({ inputs }) => (inputs[1].data = new Int8Array(10)))],
  [
    /damaged, since it reads tensor \d+, which no layer before it writes/,
    changed((_, model) => ((model.inputs = [model.input]), model.operators.reverse())),
  ],
])('a model is refused with %s', async (message, model) => {
  await expect(generate(modelFile(model), { out: scratch() })).rejects.toThrow(message);
});

test('the advice for a window that does not fit works', async () => {
  const file = modelFile(
    image([1, 40, 40, 16]).pool('MAX_POOL_2D', { kernel: [30, 30], stride: [30, 30], padding: 'valid' }),
  );
  const { message } = await generate(file, { out: scratch() }).catch((error) => error);
  const { manifest } = await generate(file, {
    out: scratch(),
    parameters: { tileDepth: /tileDepth=(\d+)/.exec(message)[1] },
  });
  expect(manifest.model.output.shape).toEqual([1, 1, 1, 16]);
});

test.each([
  ['net.onnx', 'anything', 'this is an ONNX model, which is not read. Make a fully int8 .tflite file'],
  ['net.tflite', '\x08\x09\x12\x07pytorch', 'this is an ONNX model'],
  ['net.keras', 'PK', 'this is a Keras model'],
  ['net.tflite', '', 'this is not a TensorFlow Lite model'],
  ['net.tflite', readFileSync(DIGITS).subarray(0, 3000), 'It may be cut short'],
])('%s is refused by the command', async (name, content, message) => {
  const { exitCode, stderr } = await systolith(['generate', name], {
    cwd: fileIn(scratch(), name, content).slice(0, -name.length),
  });
  expect([exitCode, stderr]).toEqual([2, expect.stringContaining(message)]);
});

test('a huge file is refused unread', async () => {
  const file = fileIn(scratch(), 'huge.tflite', '');
  truncateSync(file, 2 ** 33);
  await expect(generate(file)).rejects.toThrow('larger than the 256 MiB');
});

test('a model may take and give floats, and a layer that nothing needs is left out', () => {
  const model = image().convolution(4, WINDOW);
  const { input, last } = model;
  model.dense(2).operators.unshift({ operator: 'QUANTIZE', inputs: [floats(input)], output: input });
  model.operators.push({ operator: 'DEQUANTIZE', inputs: [last], output: floats(last) });
  expect(parseModel(tfliteOf(model), 'a.tflite')).toMatchObject({
    takesFloats: true,
    givesFloats: true,
    layers: [{ number: 1 }],
  });
});

test.each([
  ['My Net (v2).TFLITE', 'my_net_v2'],
  ['8bit.tflite', 'model_8bit'],
  ['模型.tflite', 'model'],
  [`${HOSTILE}*\\.tflite`, 'cmd_script_touch_hit_id_exit_7_q_it_s_j'],
])('%s is %s in C', (file, name) => {
  expect(parseModel(readFileSync(DIGITS), file).name).toBe(name);
});

const GEOMETRY = { rows: 4, cols: 4, busBytes: 8, tileRows: 16, tileDepth: 256, lanes: 1, burst: 16, outstanding: 16 };
const ODD_WORDS = [0, 1, -1, 4, 255, 2 ** 15, 2 ** 24, 2 ** 31 - 1, -(2 ** 31), 0x7fc00000, 0x7f800000];

test('a damaged file compiles or is refused, and never crashes the reader', () => {
  const random = new Random(1);
  const files = [readFileSync(DIGITS), ...[1, 2].map((seed) => tfliteOf(randomModel(new Random(seed), 4)))];
  const damages = [
    (bytes, place) => (bytes[place] ^= 1 << random.between(0, 7)),
    (bytes, place) => (bytes[place] = random.word()),
    (bytes, place) => bytes.writeInt32LE(random.pick(ODD_WORDS), Math.min(bytes.length - 4, place) & ~3),
    (bytes, place) => bytes.copy(bytes, place, random.between(0, place), place),
  ];
  const endings = { compiled: 0, refused: 0 };
  for (let trial = 0; trial < 4000; trial++) {
    const bytes = Buffer.from(random.pick(files));
    for (let more = random.between(1, 3); more > 0; more--)
      random.pick(damages)(bytes, random.between(0, bytes.length - 1));
    try {
      compile(
        parseModel(random.chance(0.05) ? bytes.subarray(0, random.between(0, bytes.length)) : bytes, 'a.tflite'),
        GEOMETRY,
      );
      endings.compiled++;
    } catch (error) {
      if (!(error instanceof UsageError)) throw new Error(`trial ${trial}`, { cause: error });
      endings.refused++;
    }
  }
  expect(Math.min(endings.compiled, endings.refused)).toBeGreaterThan(500);
});
