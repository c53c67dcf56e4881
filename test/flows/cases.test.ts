import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { run } from '../../src/index.js';
import { cases, expectVerified, fileIn, scratch, systolith } from '../support/helpers.js';
import { SLOW } from '../support/slow.js';

async function resultOf(command, output) {
  const file = join(scratch(), 'out.csv');
  const args = ['run', ...command.split(' '), '--sim', 'icarus', '--output', `${output}=${file}`];
  const { exitCode, stderr } = await systolith(args, { cwd: join(cases, 'files') });
  return exitCode === 0 ? readFileSync(file, 'utf8').trim().replaceAll('\n', ' ') : `${exitCode} ${stderr}`;
}

test.each([
  ['matmul -p accumulate=4 -p shift=12 -p outWidth=8 --input a=row-127.csv b=column-127.csv', 'c', '63'],
  ['edit-distance --input text=read.fastq pattern=pattern.txt', 'distance', '0'],
  ['matmul --input a=octave-two.txt b=eye2.csv', 'c', '1,2 3,4'],
  ['matmul --input a=octave-int8.txt b=eye2.csv', 'c', '1,2 3,4'],
  [
    'fir -p taps=2 --input x=gap.csv h=impulse.csv',
    'y',
    expect.stringMatching(/^2 error: gap.csv, row 2: it is empty/),
  ],
  ['fir -p width=16 --input x=impulse.csv h=taps-binary.mem', 'y', expect.stringMatching(/^2 .*\n.*--format h=bin/)],
  ['fir -p width=16 --input x=impulse.csv h=taps-binary.mem --format bin', 'y', '5 3 7 2 0 0'],
  ['fir --input x=impulse.csv h=taps.coe', 'y', '5 -3 7 2 0 0'],
  ['fir --input x=impulse.csv h=taps.mif', 'y', '5 3 7 2 0 0'],
  ['matmul --input a=packed.mem b=eye2.csv --lanes 2', 'c', '11,10 2,1'],
  ['matmul --input a=unsigned.mtx b=eye2.csv', 'c', '1,2 3,4'],
  ['matmul --input a=fractions.csv b=eye2.csv', 'c', expect.stringMatching(/^2 .*not a whole number.*\n.*-p frac=/)],
  ['matmul -p frac=4 --input a=fractions.csv b=eye2.csv', 'c', '0.5,0.25'],
  ['dft -p modulus=3329 --input x=centred.csv', 'y', expect.stringMatching(/^1.3199.3326.128$/)],
])('run %s', async (command, output, result) => expect(await resultOf(command, output)).toEqual(result));

const realsOf = async (design, parameters, inputs) =>
  Object.values((await run(design, { parameters, inputs, sim: 'icarus' })).outputs)[0].reals;

test('frac puts the binary point in each design, and a shift drops fraction bits', async () => {
  expect(await realsOf('vecmat', { frac: 2 }, { x: [0.5, -1], m: [[0.25], [1.5]] })).toEqual([-1.375]);
  expect(await realsOf('fir', { hFrac: 7 }, { x: [100, 0], h: [0.5, -0.25] })).toEqual([50, -25]);
  expect(await realsOf('matadd', { frac: 1 }, { a: [[0.5]], b: [[1]] })).toEqual([1.5]);
  const q7 = { frac: 7, shift: 7, outWidth: 8, bias: true };
  expect(await realsOf('matmul', q7, { a: [[0.5]], b: [[0.5, -1]], bias: [0.125, -0.75] })).toEqual([0.375, -1]);
});

test.each(['checksum', 'checksum-correct', 'residue', 'repair', 'recompute', 'triple', 'self-test'])(
  'fixed point verifies under %s',
  (protect) =>
    expectVerified('matmul', { parameters: { rows: 2, cols: 2, aFrac: 3, bFrac: 9 }, protect, sim: 'icarus' }),
);

test.each(['ws', 'os', 'is', 'row'])('under %s, accumulate holds the largest sum of its jobs', async (dataflow) => {
  const parameters = { dataflow, rows: 2, cols: 2, accumulate: 4, ...(/os|row/.test(dataflow) && { maxDepth: 2 }) };
  const inputs = { a: [Array(8).fill(-128)], b: Array(8).fill([-128]) };
  expect((await run('matmul', { parameters, inputs, sim: 'icarus' })).outputs.c.values).toEqual([131072n]);
  await expect(run('matmul', { parameters: { ...parameters, acc: 17 }, inputs })).rejects.toThrow(
    'would wrap in sint(17)',
  );
});

test('a long signal goes through a heap that could not hold it as beats', SLOW, async () => {
  const [cwd, samples] = [scratch(), Array.from({ length: 400_000 }, (_, index) => ((index * 37) % 255) - 127)];
  fileIn(cwd, 'x.csv', samples.join('\n'));
  fileIn(cwd, 'h.csv', '5,-3');
  const env = { NODE_OPTIONS: '--max-old-space-size=120' };
  const { exitCode, stderr } = await systolith('run fir --input x=x.csv h=h.csv --output y=y.csv'.split(' '), {
    cwd,
    env,
  });
  expect(exitCode, stderr).toBe(0);
  const filtered = samples.map((sample, index) => 5 * sample - 3 * (samples[index - 1] ?? 0));
  expect(readFileSync(join(cwd, 'y.csv'), 'utf8') === `${filtered.join('\n')}\n`).toBe(true);
});
