import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { array, generate, inject, input, kernel, output, sint, verify } from '../../src/index.js';
import { cases, edit, generated, grid, scratch, systolith } from '../support/helpers.js';
import { sample, SLOW } from '../support/slow.js';

const REQUANTISED = join(cases, 'designs/requantised.ts');
const LAYER = { bias: true, shift: 8, outWidth: 8 };

/** A user's cell that saturates by itself, long before its operands' range is used. */
const clipping = array(
  kernel('clipping', {
    indices: ['i', 'j', 'k'],
    streams: {
      a: input(sint(12), { along: 'j' }),
      b: input(sint(12), { along: 'i' }),
      c: output(sint(8), { along: 'k' }),
    },
    cell: ({ a, b, c }) => ({ c: c.add(a.mul(b)).saturate(sint(8)) }),
  }),
  { project: 'i', size: { j: 4, k: 4 } },
);

test.each([
  ['the built-in stage', 'matmul', LAYER],
  ['wide operands', 'matmul', { ...LAYER, width: 32 }],
  ['saturation alone', 'matmul', { outWidth: 8, dataflow: 'os' }],
  ["a user's stage", REQUANTISED, {}],
  ["a user's cell", clipping, {}],
])('with %s, most golden values lie inside their range, and both ends are met', async (_, design, parameters) => {
  const { folder, manifest } = await generated(design, { parameters });
  const { port } = manifest.packets.streams.find(({ direction }) => direction === 'out');
  const lines = readFileSync(join(folder, `tb/vectors/${port}.txt`), 'utf8')
    .trim()
    .split('\n');
  const values = lines.flatMap((line) => line.split(' ').slice(4));
  const ends = ['7f', '80'].map((end) => values.filter((value) => value === end).length);
  expect(Math.min(...ends)).toBeGreaterThan(0);
  expect(ends[0] + ends[1]).toBeLessThan(values.length / 3);
  expect(new Set(values).size).toBeGreaterThan(150);
});

sample(2).each([
  ['matmul', LAYER],
  ['matmul', { ...LAYER, shift: 14, relu: true }],
  ['matmul', { width: 16, shift: 15, outWidth: 16 }],
  ['matmul', { ...LAYER, shift: 12, dataflow: 'os' }],
  [REQUANTISED, {}],
])('a PE that adds one too many fails verify behind a stage: %s %j', async (design, parameters) => {
  const options = { parameters, protect: 'none', name: 'core' };
  const { folder } = await generated(design, options);
  edit(join(folder, 'rtl/core_pe.v'), /(product = \w+ \* \w+);/, "$1 + 2'sd1;");
  for (const seed of [1, 2, 3])
    expect((await verify(design, { ...options, rtl: join(folder, 'rtl'), sim: 'icarus', seed })).passed).toBe(false);
});

test("a campaign's own workload shows the array through a user's stage", SLOW, async () => {
  const { outcomes, trials, effective, warnings } = await inject(REQUANTISED, {
    protect: 'none',
    sites: 'pe',
    count: 4000,
  });
  expect(outcomes.silent / trials).toBeGreaterThan(0.2);
  expect([effective, warnings]).toEqual([trials - outcomes.masked, [expect.stringContaining('unprotected')]]);
});

test('a campaign warns of data that saturates, and with strict it fails', async () => {
  const options = { parameters: { rows: 2, cols: 2, outWidth: 8 }, protect: 'checksum', count: 500 };
  const inputsUpTo = (most) => ({
    a: grid(6, 2, (i, k) => most - i - k),
    b: grid(2, 2, (k, j) => (j ? -1 : 1) * (most - k)),
  });
  const hidden = await inject('matmul', { ...options, inputs: inputsUpTo(120) });
  expect(hidden).toMatchObject({ saturation: 1, passed: true, warnings: [expect.stringContaining('hides the array')] });
  expect((await inject('matmul', { ...options, inputs: inputsUpTo(120), strict: true })).passed).toBe(false);
  expect(await inject('matmul', { ...options, inputs: inputsUpTo(7), strict: true })).toMatchObject({
    passed: true,
    warnings: [],
  });
});

test(
  'a sweep shows a guarantee that does not cover its faults, and --strict fails that point alone',
  SLOW,
  async () => {
    const out = scratch();
    const command =
      `sweep fir -p taps=2 --protect none,recompute,duplicate --measure inject --count 500 -o ${out}`.split(' ');
    const lenient = await systolith(command);
    expect([lenient.exitCode, lenient.stdout]).toEqual([
      0,
      expect.stringMatching(/^WARN .*recompute\n +The guarantee of recompute covers/m),
    ]);
    expect(readFileSync(join(out, 'results.csv'), 'utf8')).toMatch(/,covered,effective,warning\n[^]*recompute covers/);
    expect(readFileSync(join(out, 'report.html'), 'utf8')).toContain('recompute covers');
    const strict = await systolith([...command, '--strict', '--json']);
    const { rows, measured } = JSON.parse(strict.stdout);
    expect([strict.exitCode, measured, rows.map(({ status }) => status)]).toEqual([
      1,
      0,
      ['passed', 'failed', 'passed'],
    ]);
  },
);

test('the testbench of a large core is bounded, and says what it leaves out', SLOW, async () => {
  const sizeOf = async (n) => {
    const { leftOut, folder } = await generate('solve', { parameters: { n, pes: 2, width: 16 }, out: scratch() });
    return [leftOut.length > 0, readFileSync(join(folder, 'tb/vectors/episodes.txt'), 'utf8')];
  };
  const [[isSmallCut, small], [isLargeCut, large]] = [await sizeOf(4), await sizeOf(110)];
  expect([isSmallCut, isLargeCut]).toEqual([false, true]);
  expect([small, large].map((episodes) => /full_rate[^]*after_reset/.test(episodes))).toEqual([true, true]);
  expect(large.split('\n').length).toBeLessThan(small.split('\n').length);
});

test.each([
  [{ rows: 64, cols: 1024 }, 'none', 'an array of 65,536 PEs and 1,049,568 skew registers is 1.2 times too large'],
  [{ rows: 256, cols: 256 }, 'tmr', 'under tmr is 1.7 times too large'],
])('matmul of %j under %s is refused before it is built', async (parameters, protect, message) => {
  await expect(generate('matmul', { parameters, protect, out: scratch() })).rejects.toThrow(message);
});
