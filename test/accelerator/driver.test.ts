import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { OUTPUTS } from '../../src/accelerator/index.js';
import { Random } from '../../src/base/index.js';
import { coreRtl, MemoryImage } from '../../src/emit/index.js';
import { everyShift, randomProduct } from '../../src/emit/system/products.js';
import { buildHost } from '../../src/flows/hosted/host.js';
import { runChain } from '../../src/flows/hosted/products.js';
import { buildTarget } from '../../src/flows/target.js';
import { run } from '../../src/index.js';
import { scaleOf } from '../../src/network/index.js';
import { icarus, verilator } from '../../src/tools/index.js';
import { edited, plainProduct, rescaled, SMALL } from '../support/accelerator.js';
import {
  fileIn,
  generated,
  grid,
  has,
  hasSharedData,
  multiply,
  root,
  scratch,
  sharedData,
  systolith,
} from '../support/helpers.js';
import { sample, SLOW } from '../support/slow.js';

const CROSS = 'riscv64-unknown-elf-gcc';
const STRICT = ['-Wall', '-Wextra', '-pedantic', '-Werror', '-O2'];

test.for([
  ['cc', ['-std=c99', '-Wconversion']],
  ['c++', ['-x', 'c++']],
  [CROSS, ['-std=c99', '-march=rv32i', '-mabi=ilp32', '-ffreestanding']],
])('the driver compiles clean with %s, and needs no library', async ([compiler, flags], { skip }) => {
  skip(!has(compiler));
  for (const monitor of [false, true]) {
    const { folder: cwd } = await generated('accelerator', {
      parameters: { ...SMALL, monitor },
      protect: 'checksum',
      name: 'npu',
    });
    const { all } = await execa(compiler, [...STRICT, ...flags, '-c', 'driver/npu_driver.c', '-o', 'driver.o'], {
      cwd,
      all: true,
    });
    expect(all).toBe('');
    // A compiler may call its own helpers, and the functions that it asks even of a system with no library.
    const { stdout } = await execa('nm', ['-u', 'driver.o'], { cwd });
    expect(stdout.split('\n').filter((line) => /\w$/.test(line) && !/ _+\w+$|mem(set|cpy)$/.test(line))).toEqual([]);
  }
});

test("the manual's call compiles against the driver", async () => {
  const [, source] = /```c layer.c\n([^]*?)```/.exec(readFileSync(join(root, 'docs/accelerator.md'), 'utf8'));
  const { folder: cwd } = await generated('accelerator', { parameters: SMALL, name: 'npu' });
  const { all } = await execa('cc', [...STRICT, '-std=c99', '-Idriver', '-c', fileIn(cwd, 'layer.c', source)], {
    cwd,
    all: true,
  });
  expect(all).toBe('');
});

sample(0).each([
  [SMALL, 'checksum'],
  [{ rows: 8, cols: 8 }, 'checksum'],
  [{ rows: 5, cols: 7, busWidth: 256, lanes: 4, tileRows: 8, tileDepth: 20 }, 'none'],
])(
  'random shapes with odd strides are exact in a block with %j under %s, and nothing else is written',
  async (parameters, protect) => {
    const [core, random] = [await buildTarget('accelerator', { parameters, protect }), new Random(parameters.cols)];
    const { protocol } = core.blueprint;
    const shapes = [[1, 1, 1], ...grid(60, 3, (row) => random.between(1, 2 + row)), [70, 3, 300]];
    const products = [...shapes.map((shape) => randomProduct(random, shape, random.pick(OUTPUTS))), everyShift(random)];
    const image = new MemoryImage(protocol.busBytes, random, true);
    const placed = products.map((product) => image.add(product));
    const { results } = await runChain(core, protocol, {
      simulator: verilator,
      image,
      manner: { stall: 4, latency: 2, spread: 31 },
    });
    expect(results.map(({ values }) => [...values])).toEqual(products.map(plainProduct));

    const straddles = (address, bytes) => address >> 12 !== (address + bytes - 1) >> 12;
    const rowsOf = (address, stride, rows) => Array.from({ length: rows }, (_, row) => address + row * stride);
    expect(
      placed.some(
        ({ a, aStride, m, k }) => aStride % 2 === 1 && rowsOf(a, aStride, m).some((row) => straddles(row, k)),
      ),
    ).toBe(true);
    expect(placed.some(({ c, cStride, m, n }) => rowsOf(c, cStride, m).some((row) => straddles(row, n)))).toBe(true);
  },
);

test.skipIf(!hasSharedData)('two real layers multiply exactly, through the driver', SLOW, async () => {
  const [layer, file] = [(name) => join(sharedData, 'nn', `${name}.npy`), join(scratch(), 'c.npy')];
  const options = { parameters: { rows: 8, cols: 8 }, protect: 'checksum' };
  await run('accelerator', { ...options, inputs: { a: layer('layer2'), b: layer('layer1') }, outputs: { c: file } });
  expect(readFileSync(file).equals(readFileSync(layer('layer2-times-layer1')))).toBe(true);
});

test('run requantises each column by a real scale, alike in both simulators', async () => {
  const [a, b] = [grid(3, 5, (i, k) => 40 * i - 25 * k), grid(5, 3, (k, j) => 7 * k * j - 30)];
  const [bias, scale] = [
    [100, -2000, 0],
    [0.01, 0.003, 0.5],
  ];
  const options = { parameters: SMALL, protect: 'checksum' };
  const { outputs } = await run('accelerator', {
    ...options,
    sim: 'both',
    inputs: { a, b, bias, scale, zero: [5], clamp: [-100, 90] },
  });
  const finished = (sum, j) => Number(rescaled(sum + BigInt(bias[j]), ...Object.values(scaleOf(scale[j])))) + 5;
  const expected = multiply(a, b).flatMap((row) => row.map((sum, j) => Math.max(-100, Math.min(90, finished(sum, j)))));
  expect(outputs.c).toMatchObject({ shape: [3, 3], type: { width: 8 }, values: expected.map(BigInt) });
  expect(new Set(expected).size).toBeGreaterThan(4);
});

test('bursts in flight hide the latency, and protection takes no cycle', async () => {
  const cwd = scratch();
  for (const name of 'ab') fileIn(cwd, `${name}.csv`, grid(16, 16, (i, j) => i - j).join('\n'));
  const cycles = async (...flags) => {
    const args =
      'run accelerator -p rows=2 -p cols=2 -p tileRows=16 --sim icarus --json --input a=a.csv b=b.csv --output c=c.csv';
    return JSON.parse((await systolith([...args.split(' '), ...flags], { cwd })).stdout).cycles;
  };
  const [near, far, few] = [await cycles('--latency', '0'), await cycles(), await cycles('-p', 'outstanding=2')];
  expect(await cycles('--protect', 'checksum')).toBe(far);
  expect(near).toBeGreaterThan(16 ** 3 / 4);
  expect([far > near + 3 * 30, far < 1.3 * near, few > 2 * near]).toEqual([true, true, true]);
});

test.each([
  [{ b: [[1], [2]] }, 'a is 1×1 and b is 2×1'],
  [{ a: [[200]] }, /row 1, column 1: 200 does not fit[^]*int8 alone/],
  [{ bias: [1, 2] }, 'needs one for each of the 1 column of b'],
  [{ scale: [-0.5] }, 'a scale is from 0 to below 2^30, not -0.5'],
  [{ zero: [1] }, 'Add --input scale=FILE'],
  [{ scale: [1], clamp: [3, 2] }, '3 is not below 2'],
  [{ bias: [2 ** 31 - 1] }, 'the sum 2147483648 does not fit int32. Add --allow-wrap'],
  [{ x: [1] }, 'The inputs: a, b, bias, scale, zero, clamp'],
])('run refuses %j', async (given, message) => {
  await expect(run('accelerator', { inputs: { a: [[1]], b: [[1]], ...given } })).rejects.toThrow(message);
});

/** What test/accelerator/calls.c prints. */
async function calls(options, { change, testsOnly = false, simulator = verilator } = {}) {
  const [core, random] = [await buildTarget('accelerator', options), new Random(1)];
  const { protocol } = core.blueprint;
  const image = new MemoryImage(protocol.busBytes, random, false);
  const [first, second] = [1, 2].map(() => image.add(randomProduct(random, [9, 9, 9], 'int32')));
  const job = [first.a, first.b, first.c, second.c, image.room(192, 1) + 1, Number(testsOnly)];
  const rtl = change ? (await edited(options, ...change)).files : coreRtl(core);
  const main = readFileSync(join(import.meta.dirname, 'calls.c'), 'utf8');
  const host = await buildHost(core, protocol, { simulator, folder: scratch(), rtl, main, memoryBytes: 0 });
  const { output } = await host({
    image,
    manner: { stall: 0, latency: 3, spread: 3 },
    files: { 'job.txt': job.join(' ') },
  });
  const said = Object.fromEntries(
    [...output.matchAll(/^CALL (.*): (.*)$/gm)].map(([, call, answer]) => [call, answer]),
  );
  return { said, scales: output.match(/(?<=^SCALE ).*/gm), checkers: core.monitor?.checkers };
}

const MONITORED = { parameters: { ...SMALL, monitor: true }, protect: 'checksum' };

test('the driver starts, polls, waits, times out, recovers and tests the checkers', async () => {
  const { said, scales } = await calls(MONITORED);
  expect(said).toEqual({
    ...{ init: 'ok', test: 'ok', dead: '99', 'poll before a start': 'not started', run: 'ok' },
    ...{ 'after it': '2 right, 2 completed, 0 retries', start: 'ok', 'start again': 'busy', 'test meanwhile': 'busy' },
    ...{ 'short wait': 'timed out', recover: 'ok', poll: 'aborted', 'bad write': 'write error', completed: '1' },
    ...{
      'start before recovery': 'fault',
      'run before recovery': 'fault',
      'run after that': 'ok',
      'negative stride': 'bad argument',
      'no limits': 'bad argument',
      'above 4 GB': 'bad argument',
      'bad read': 'read error',
      'odd C': 'misaligned',
      'overlapping rows': 'malformed',
    },
    ...{
      'no depth': 'bad argument',
      'no room': 'bad argument',
      'too few polls': 'timed out',
      polled: 'ok',
      right: '1',
    },
    ...{ 'right with a stale cache': '0', 'other build': 'wrong device', 'dead bus': 'stuck' },
  });
  const valid = ['0 0', '0 0', '1319413953 -11', '1073741824 0', '1073741824 1', '1073741824 1', '1294467072 11'];
  expect(scales).toEqual([...valid, '0 31', '0 31'].map((scale) => `7 ${scale}`));
  expect(
    [0, 1e-12, 0.0003, 0.5, 0.99999999999, 1, 1234.5].map((real) => Object.values(scaleOf(real)).join(' ')),
  ).toEqual(valid);
});

test('a broken multiplier ends the chain as a fault after three tries', SLOW, async () => {
  const change = ['accelerator_pe.v', /(wire signed \[15:0\] product = )(.*);/, "$1($2) | 16'sd8;"];
  const { said } = await calls({ parameters: SMALL, protect: 'checksum' }, { change, simulator: icarus });
  expect(said).toMatchObject({ test: 'no monitor', run: 'fault', 'after it': '0 right, 0 completed, 2 retries' });
});

test('the periodic test names a comparator that misses one bit', SLOW, async () => {
  const change = ['accelerator_comparator_64.v', /primary_i != replica_i/, 'primary_i[62:0] != replica_i[62:0]'];
  const { said, checkers } = await calls(MONITORED, { change, testsOnly: true, simulator: icarus });
  expect([said.test, checkers[said.dead]]).toEqual(['dead checker', 'controller']);
});

test.each(['duplicate', 'ecc', 'checksum-correct'])('and passes under %s', SLOW, async (protect) => {
  expect((await calls({ ...MONITORED, protect }, { testsOnly: true })).said.test).toBe('ok');
});
