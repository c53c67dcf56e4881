import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { digitsFiles } from '../../scripts/models/digits.js';
import { tfliteOf } from '../../scripts/models/tflite-writer.js';
import { Random } from '../../src/base/index.js';
import { planArena } from '../../src/compiler/arena.js';
import { inject, replay, run, verify } from '../../src/index.js';
import { parseModel } from '../../src/network/tflite/model-file.js';
import { edited } from '../support/accelerator.js';
import { fileIn, generated, has, root, scratch, systolith } from '../support/helpers.js';
import { DIGITS, IMAGES, Model, modelFile, plainLayers, randomModel, sizeOf } from '../support/networks.js';
import { sample, SLOW } from '../support/slow.js';

const parameters = { rows: 3, cols: 5, tileRows: 8, tileDepth: 48, busWidth: 32 };
const BLOCK = { parameters, protect: 'checksum' };
const rowsIn = (file) =>
  readFileSync(file, 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split(',').map(Number));

test('the example reads its ten digits, and the command says what each layer took', async () => {
  const [file, flags] = [
    join(scratch(), 'y.csv'),
    Object.entries(parameters).flatMap((entry) => ['-p', entry.join('=')]),
  ];
  const { stdout } = await systolith([
    'run',
    DIGITS,
    ...flags,
    '--protect',
    'checksum',
    '--input',
    `x=${IMAGES}`,
    '--output',
    `y=${file}`,
  ]);
  expect(rowsIn(file).map((scores) => scores.indexOf(Math.max(...scores)))).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
  expect(stdout).toMatch(/Ran 10 samples[^]*op02 +DEPTHWISE_CONV_2D +\d+ +[\d.]+%[^]*Wrote y, 10×10/);
});

test('the example is current (make generated)', SLOW, () => {
  for (const [name, content] of Object.entries(digitsFiles()))
    expect(readFileSync(join(root, 'examples/network', name)).equals(content), name).toBe(true);
});

test('every model gets the hardware and the driver of the plain accelerator', async () => {
  const blocks = [
    await generated('accelerator', BLOCK),
    await generated(DIGITS, BLOCK),
    await generated(modelFile(randomModel(new Random(1), 9)), BLOCK),
  ];
  const [plain, ...others] = blocks.map(({ folder, manifest }) =>
    Object.keys(manifest.files)
      .filter((path) => /^(rtl\/|driver\/accelerator_)/.test(path))
      .map((path) => readFileSync(join(folder, path), 'utf8').replace(/^\/\/ +systolith generate.*/m, '')),
  );
  expect(others).toEqual([plain, plain]);
  expect(blocks[1].manifest.model).toMatchObject({
    ...{ name: 'digits', input: { shape: [1, 10, 8, 1] }, bufferBytes: 640 + 192 + 63 },
    layers: [
      { operator: 'CONV_2D', multiplyAdds: 5760, busy: expect.any(Number) },
      {},
      {},
      {},
      {},
      { operator: 'SOFTMAX', cycles: 0 },
    ],
  });
});

test('tensors share memory only with those that are dead, and that saves some', () => {
  const random = new Random(1);
  const savings = Array.from({ length: 200 }, () => {
    const network = parseModel(tfliteOf(randomModel(random, 4)), 'a.tflite');
    const { offsets, bytes } = planArena(network, false);
    const holders = Array(bytes);
    const cellsOf = (tensor) => [offsets[tensor], offsets[tensor] + sizeOf(network.tensors[tensor])];
    holders.fill(network.input, ...cellsOf(network.input));
    for (const { operator, inputs, output } of network.layers) {
      const areWhole = () =>
        inputs.every((tensor) => holders.slice(...cellsOf(tensor)).every((holder) => holder === tensor));
      expect(areWhole()).toBe(true);
      holders.fill(output, ...cellsOf(output));
      expect([areWhole() || ['RESHAPE', 'SOFTMAX'].includes(operator), cellsOf(output)[1] <= bytes]).toEqual([
        true,
        true,
      ]);
    }
    return bytes / planArena(network, true).bytes;
  });
  expect(savings.reduce((sum, share) => sum + share) / savings.length).toBeLessThan(0.75);
});

const STRICT = ['-Wall', '-Wextra', '-pedantic', '-Werror', '-O2', '-Idriver', '-c'];

test.for([
  ['cc', ['-std=c99', '-Wconversion']],
  ['c++', ['-x', 'c++']],
  ['riscv64-unknown-elf-gcc', ['-std=c99', '-march=rv32i', '-mabi=ilp32', '-ffreestanding']],
])("a model's C and the manual's call compile clean with %s", async ([compiler, flags], { skip }) => {
  skip(!has(compiler));
  const [, source] = /```c read.c\n([^]*?)```/.exec(readFileSync(join(root, 'docs/networks.md'), 'utf8'));
  const { folder: cwd } = await generated(DIGITS, { ...BLOCK, name: 'npu' });
  const { all } = await execa(compiler, [...STRICT, ...flags, 'driver/digits_model.c', fileIn(cwd, 'read.c', source)], {
    cwd,
    all: true,
  });
  expect(all).toBe('');
});

test('a model may have the name of its block', async () => {
  const { folder: cwd } = await generated(DIGITS, { ...BLOCK, name: 'digits' });
  expect((await execa('cc', [...STRICT, 'driver/digits_model.c'], { cwd, all: true })).all).toBe('');
});

sample(0).each([
  [true, true],
  [true, false],
  [false, true],
  [false, false],
])('the driver converts real values, for a model that takes floats (%s) and gives them (%s)', async (takes, gives) => {
  const model = new Model(new Random(1), [1, 6]);
  const input = Object.assign(model.input, { scale: 0.25, zero: 5 });
  const { last, operators } = model.dense(3);
  const expected = plainLayers(operators, [6, 4, 7, 127, -128, 5])[0];
  if (takes)
    operators.unshift({ operator: 'QUANTIZE', inputs: [{ shape: input.shape, type: 'float32' }], output: input });
  if (gives) operators.push({ operator: 'DEQUANTIZE', inputs: [last], output: { shape: last.shape, type: 'float32' } });
  const { outputs, notes } = await run(modelFile(model), {
    ...BLOCK,
    inputs: { x: [0.125, -0.125, 0.6, 1e9, -40, 0.124] },
  });
  expect(notes).toEqual(takes ? [] : [expect.stringContaining('as real values, which the driver quantises')]);
  if (gives) expect(outputs.y.reals).toEqual(expected.map((stored) => Math.fround(last.scale * (stored - last.zero))));
  else expect(outputs.y.values.map(Number)).toEqual(expected);
});

test.each([
  [
    { inputs: { x: Array(81).fill(0) } },
    'input x is 81, and x must be N×10×8×1 for N samples, or have 80 values in each row',
  ],
  [{ inputs: { x: [Array(8).fill(Array(10).fill(0))] } }, 'Images have their channels last'],
  [
    { inputs: { x: Array(80).fill(200) } },
    "200 does not fit a signed 8-bit input (-128 to 127).\nThe model's input is int8",
  ],
  [{ inputs: { a: [1] } }, 'there is no input "a"'],
  [{ inputs: { x: IMAGES }, layers: 'all.npy' }, 'the layers need an .npz file'],
])('run refuses %j', async (options, message) => {
  await expect(run(DIGITS, options)).rejects.toThrow(message);
});

sample(0).each([
  ['upset_in_', 'accelerator_crc_checker.v', /wire +is_wrong = [^;]*;/, "wire is_wrong = 1'b0;"],
  ['every_layer', 'accelerator_a_feeder.v', /window_pad_i(?!,\n)/g, "8'sd0"],
  ['every_layer', 'accelerator_accumulator.v', /\(?window_is_?[mM]aximum_i\)? \?/g, "1'b0 ?"],
])('the bench fails in %s if %s is broken', async (episode, file, from, to) => {
  const { rtl } = await edited({ parameters }, file, from, to);
  const [{ failure, episodes }] = (await verify('accelerator', { parameters, rtl, sim: 'icarus' })).simulations;
  expect([failure, episodes.at(-1)]).toEqual([expect.any(String), expect.stringContaining(episode)]);
});

test('no flip changes a protected answer, and some change an unprotected one', SLOW, async () => {
  const result = await inject(DIGITS, { ...BLOCK, inputs: { x: IMAGES }, count: 3000 });
  expect(result).toMatchObject({
    passed: true,
    outcomes: { detected: 0, falseAlarm: 0 },
    answers: { trials: 3000, silent: 0, hung: 0, misclassified: 0 },
  });
  const { layers, misclassified, silent } = result.unprotectedAnswers;
  expect(layers.map(({ name, trials }) => [name, trials > 200])).toEqual(
    [0, 1, 2, 3, 4].map((place) => [`op0${place}`, true]),
  );
  expect([misclassified > 0, misclassified < silent]).toEqual([true, true]);
});

test('the simulators agree on the layers and the classes of flips', SLOW, async () => {
  const file = modelFile(
    new Model(new Random(2), [1, 2, 2, 2]).convolution(2, { kernel: [1, 2], stride: [1, 1], padding: 'same' }).dense(4),
  );
  const options = {
    parameters: { rows: 1, cols: 1, busWidth: 32, tileRows: 2, tileDepth: 4, outstanding: 2 },
    netlist: true,
  };
  const [campaign, faults] = [{ ...options, count: 1500, sites: 'control' }, []];
  const { answers } = await inject(file, {
    ...campaign,
    onTrial: ({ misclassified, fault }) => misclassified && faults.push(fault),
  });
  expect((await inject(file, { ...campaign, sim: 'verilator' })).answers).toEqual(answers);
  expect([faults.length, faults.length > 0]).toEqual([answers.misclassified, true]);
  const { simulations } = await replay(file, faults[0], { ...options, sim: 'icarus' });
  expect(simulations[0]).toMatchObject({ outcome: 'silent', misclassified: true });
});
