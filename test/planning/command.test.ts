import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { program } from '../../src/cli/program.js';
import { readFaultMap } from '../../src/planning/fault-map.js';
import { fileIn, scratch, systolith } from '../support/helpers.js';

/** In this process, which is far quicker than starting one. */
async function plan(line, ...more) {
  let answer;
  const root = await program({ answer: (given) => (answer = given) });
  for (const command of root.commands.flatMap(({ commands }) => commands))
    command.configureOutput({ writeErr: () => undefined });
  await root.parseAsync(['plan', ...line.split(' '), ...more], { from: 'user' });
  return { ...answer, text: answer.text.join('\n') };
}

test('yield prints each kind of spare, at each time', async () => {
  expect((await plan('yield --size 8x8 --survival 0.99')).text).toMatch(
    /none .* 0\.52560[^]*module-spares .* 0\.98443/,
  );
  const { data, text } = await plan('yield --size 16 --fit 100 --hours 8760 87600 --spares 1');
  expect(data).toMatchObject({ format: 'systolith-yield', version: 1, size: [1, 16], tables: [{}, { hours: 87600 }] });
  expect(text).toContain('after 87,600 hours at 100 FIT');
});

test('remap draws the host, writes its map, and adds faults to it later', async () => {
  const file = join(scratch(), 'my map.json');
  const { text } = await plan('remap --host 2x3 --size 2x2 --faulty 0,1 1,1 -o', file);
  expect(text).toMatch(/^0 +0,0 +x +0,1\n1 +1,0 +x +1,1\n[^]*Longest link: 2 steps/m);
  expect(text).toContain(`systolith generate matmul -p rows=2 -p cols=2 --protect remap -p 'map=${file}'`);
  const later = await plan('remap --size 2x2 --faulty 0,0 --map', file, '-o', file);
  expect([later.failed, readFaultMap(file).faulty.length]).toEqual([true, 3]);
  expect(later.text).toMatch(/^FAIL +2x2 does not fit .* The largest that does is 1x2/);
});

test('checks writes a plan, and diagnoses and remaps from it', async () => {
  const file = join(scratch(), 'plan.json');
  const made = await plan('checks --produces 0,1 1,2 3 4 -o', file);
  expect(made.text).toMatch(/c0 +p\d +yes +d5 = d0 \+ d3[^]*PASS +detects up to 2 .* locates one[^]*together: p0 p1/);
  expect(made.data.command).toBe(`systolith generate matmul -p cols=5 --protect hosted-checks -p plan=${file}`);
  const { text, data } = await plan('checks --syndrome 100110 --remove p2 --plan', file);
  expect(text).toMatch(/Syndrome 100110 accuses p2\.\nRemoved p2: d3 to p\d/);
  expect(data.command).toBeUndefined();
});

test('checks says when a plan is larger than published, weaker than before, or only counted', async () => {
  expect((await plan('checks --processors 9 --detects 3')).text).toMatch(/^8 checks.*\nThe 7 checks of the published/);
  expect((await plan('checks --processors 4 --remove 0 1 2')).text).toMatch(/weakens[^]*no longer locates/);
  expect((await plan('checks --processors 27 --group 5 --detects 3 --counts')).text).toMatch(/^17 .*\n.*Nothing was/);
});

test('a file of another kind is not overwritten', async () => {
  const file = fileIn(scratch(), 'grid.txt', '..\n.x\n');
  await expect(plan('remap --map', file, '-o', file)).rejects.toThrow('not ours to overwrite');
  await expect(plan('checks --processors 4 -o', file)).rejects.toThrow('not ours to overwrite');
  await expect(plan('checks --processors 4 -o', scratch())).rejects.toThrow('is no plain file');
  expect(readFileSync(file, 'utf8')).toBe('..\n.x\n');
});

test.each([
  ['yield --survival 99', 'the survival of a cell must be a number from 0 to 1, not 99.'],
  ['yield --survival 0,99', 'It must be a number'],
  ['yield --size 8x0', 'the columns of the array must be a whole number'],
  ['yield --fit 10', 'a failure rate and a time go together'],
  ['yield --survival 0.9 --fit 10 --hours 1', 'give either --survival'],
  ['remap --faulty 1,2', 'give either --map FILE'],
  ['remap --map absent.txt', 'cannot read absent.txt: no such file or directory.'],
  ['remap --host 9x9 --faulty 9,1', 'has no cell at row 9, column 1'],
  ['remap --host 9x9 --faulty 1 2', 'Write each cell as its row and column'],
  ['checks --group 3', 'give one of --processors N'],
  ['checks --plan plan.json --detects 3', 'are for a new plan'],
  ['checks --processors 4 --counts --remove 1', '--counts makes no plan'],
  ['checks --processors 4 --syndrome 101', 'the syndrome has 3 bits, and the plan has 4 checks.'],
  ['checks --processors 4 --remove 8', 'the processor to remove must be a whole number from 0 to 7'],
  ['checks --produces 0,1 x', '--produces takes one file'],
])('plan %s is refused', async (line, message) => {
  await expect(plan(line)).rejects.toThrow(message);
});

test.each([
  ['checks --processors 16 --json', 0, /"format": "systolith-check-planning"/],
  ['remap --host 2x2 --size 2x2 --faulty 0,0', 1, /^FAIL/],
  ['checks --processors 4 --remove 0 1 2 3 4', 1, /^error: p4 cannot be removed/],
  ['yield --size big', 2, /Write it as rows and columns/],
])('plan %s ends with status %i', async (line, status, output) => {
  const { exitCode, all } = await systolith(['plan', ...line.split(' ')], { all: true });
  expect([exitCode, all]).toEqual([status, expect.stringMatching(output)]);
});
