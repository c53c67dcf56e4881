import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fileIn, scratch, systolith } from '../support/helpers.js';
import { sample } from '../support/slow.js';

const CORRELATOR = `
import { array, input, kernel, output, select, sint, uint } from 'systolith';
import { BITS } from './settings.ts';

const correlate = kernel('correlate', {
  indices: ['t', 'channel', 'chip'],
  streams: {
    code: input(uint(1), { along: 'channel' }),
    sample: input(sint(BITS), { along: 't' }),
    score: output(sint(BITS + 4), { along: 'chip', init: 1 }),
  },
  cell: ({ code, sample, score }) => ({ score: select(code, score.add(sample), score.sub(sample)) }),
});
export default array(correlate, { project: 't', size: { chip: 5, channel: 3 } });
`;

sample(0).each(['duplicate', 'checksum'])(
  'a kernel outside the project generates and verifies under %s',
  async (scheme) => {
    const cwd = scratch("my 'designs' ");
    fileIn(cwd, 'settings.ts', 'export const BITS: number = 6;');
    fileIn(cwd, 'my array.ts', CORRELATOR);
    const made = JSON.parse(
      (await systolith(['generate', 'my array.ts', '--protect', scheme, '--json'], { cwd })).stdout,
    );
    expect(made.manifest).toMatchObject({
      command: `systolith generate 'my array.ts' --protect ${scheme}`,
      guarantee: { effect: 'detects', model: 'flip', sites: 'all' },
    });
    expect(existsSync(join(cwd, 'build/correlate/rtl/correlate.v'))).toBe(true);
    const { exitCode, stdout } = await systolith(['verify', 'my array.ts', '--protect', scheme, '--sim', 'both'], {
      cwd,
    });
    expect([exitCode, stdout.match(/^PASS/gm)?.length]).toEqual([0, 2]);
  },
);

test.each([
  [CORRELATOR.replace('BITS + 4', 'BITS'), /^error: design\.ts:12: stream score is sint\(6\), but over 5 points/],
  [CORRELATOR.replace('score.add(', 'score.plus('), /^error: design\.ts:12: score\.plus is not a function/],
  [CORRELATOR.replace('export default', ''), /^error: design\.ts must export a design by default/],
  ['export default (', /^error: design\.ts: .*Unexpected token/],
])('a mistake in a design file %# is reported at its line, with no stack', async (text, message) => {
  const cwd = scratch();
  fileIn(cwd, 'settings.ts', 'export const BITS = 6;');
  fileIn(cwd, 'design.ts', text);
  const { exitCode, stderr } = await systolith(['generate', 'design.ts'], { cwd });
  expect([exitCode, stderr]).toEqual([2, expect.stringMatching(message)]);
  expect(stderr).not.toContain('    at ');
});

test.each([
  ['verify matmull', 'there is no design "matmull". Name a .ts or .tflite file, or one of: matmul'],
  ['verify absent.ts', 'cannot read absent.ts: no such file or directory.'],
  ['verify matmul -p row=4', '"matmul" has no parameter "row". Its parameters: rows, cols,'],
  ['verify matmul -p width=65', 'width must be a whole number from 1 to 64, not "65".'],
  ['verify matmul -p rows=0x4', 'rows must be a whole number'],
  ['verify matmul -p signed=maybe', 'signed must be true or false, not "maybe".'],
  ['verify matmul -p dataflow=os -p keepB=true', 'keepB is for ws'],
  ['verify matmul -p rows', 'Write it as a name, "=" and a value.'],
  ['verify matmul --protect crc', 'there is no scheme "crc". Schemes: none, duplicate, checksum'],
  ['verify matmul --sim vcs', 'Allowed choices are icarus, verilator, both.'],
  ['verify matmul --seed 1.5', 'It must be a whole number.'],
  ['run matmul --input a=a.csv', 'say where the result goes'],
  ['frobnicate', "unknown command 'frobnicate'"],
])('%s is bad usage', async (command, message) => {
  const { exitCode, stdout, stderr } = await systolith(command.split(' '));
  expect([exitCode, stdout, stderr]).toEqual([2, '', expect.stringContaining(message)]);
});

test('a missing simulator is status 3, and doctor says how to get it', async () => {
  const env = { PATH: scratch() };
  const { exitCode, stderr } = await systolith(['verify', 'matmul', '--sim', 'icarus'], { env });
  expect([exitCode, stderr]).toEqual([3, expect.stringMatching(/not installed: iverilog.*\n.*install/)]);
  expect((await systolith(['doctor'], { env })).stdout).toMatch(/verilator .* missing: .*install verilator/);
  const { tools } = JSON.parse((await systolith(['doctor', '--json'])).stdout);
  expect(tools.find(({ name }) => name === 'verilator').version).toMatch(/^Verilator \d/);
});

test('list shows parameters and guarantees', async () => {
  expect((await systolith(['list'])).stdout).toMatch(/dataflow=ws[^]*checksum:.*\n +Detects one flip/);
  const { designs, schemes } = JSON.parse((await systolith(['list', '--json'])).stdout);
  expect(designs[0].parameters).toContainEqual(expect.objectContaining({ name: 'width', default: 8 }));
  expect(schemes.find(({ name }) => name === 'none').guarantee).toBeNull();
});
