import { chmodSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { pointsOf } from '../../src/flows/sweep/grid.js';
import { inject, sweep, synth } from '../../src/index.js';
import { edit, fileIn, MAIN, scratch, systolith } from '../support/helpers.js';
import { findingsIn, until, writeDesign } from '../support/sweeps.js';
import { SLOW } from '../support/slow.js';

const IN_A_TASK = "process.argv[1].endsWith('task-thread.js')";
const namesOf = async (options, design = 'matmul') => (await pointsOf(design, options)).map(({ name }) => name);

test.each([
  [{ parameters: { rows: '2..4' } }, 'rows-2 rows-3 rows-4'],
  [{ parameters: { rows: '1, 2..9:3,02' } }, 'rows-1 rows-2 rows-5 rows-8'],
  [{ parameters: { 'rows,cols': '2..9:x2' } }, 'rows-2_cols-2 rows-4_cols-4 rows-8_cols-8'],
  [{ parameters: { signed: [true, 'false'] }, protect: 'tmr' }, 'signed-true_tmr signed-false_tmr'],
  [{ parameters: { spares: '1,2' }, protect: ['none', 'repair'] }, 'none spares-1_repair spares-2_repair'],
  [{}, 'default'],
])('%j has the points %s', async (options, names) => {
  expect((await namesOf(options)).join(' ')).toBe(names);
});

test('values that differ only in odd characters have different, plain names', async () => {
  const names = await namesOf({ parameters: { note: ['a b', 'a$b', 'ab', '../ab'] } }, writeDesign(scratch()));
  expect(new Set(names).size).toBe(4);
  for (const name of names) expect(name).toMatch(/^note-ab(\.\w{8})?$/);
});

test.each([
  [{ parameters: { row: '1,2' } }, 'no point of this sweep has a parameter "row"'],
  [{ parameters: { spares: 1 }, protect: 'tmr' }, 'no point of this sweep has a parameter "spares"'],
  [{ parameters: { rows: '8..2' } }, 'rows: "8..2" is no rising range'],
  [{ parameters: { rows: '2-8' } }, 'Write 2..8'],
  [{ parameters: { rows: '0..8:x2' } }, 'is no rising range'],
  [{ parameters: { rows: '1,,2' } }, 'a value is missing'],
  [{ parameters: { rows: 1, 'rows,cols': 2 } }, '"rows" is given twice'],
  [{ parameters: { rows: '1..99999999999' } }, 'at most 10000 points'],
  [{ parameters: { dataflow: 'ws,oss' } }, 'hex, linear, not "oss"'],
  [{ protect: 'none,tmx' }, 'there is no scheme "tmx"'],
  [{ measure: 'area' }, 'there is no measure "area"'],
  [{ measure: 'synth', count: 5 }, '--count is for inject'],
  [{ count: 5, exhaustive: true }, 'not both'],
  [{ sbatch: ['-p1'] }, '--sbatch is for --executor slurm'],
])('%j is refused before any work', async (options, message) => {
  await expect(sweep('matmul', { ...options, out: scratch() })).rejects.toThrow(message);
});

test("a user's file is not overwritten", async () => {
  const out = scratch();
  fileIn(out, 'results.csv', 'my,own\n');
  await expect(sweep('matmul', { out })).rejects.toThrow("results.csv is not Systolith's to overwrite");
});

test('a row holds what each command gives alone', async () => {
  const [out, parameters] = [scratch(), { rows: 2, cols: 2, width: 4 }];
  const { rows } = await sweep('matmul', { parameters, protect: 'none,checksum', sim: 'icarus', count: 500, out });
  const alone = { parameters, protect: 'none' };
  expect(rows[0].inject).toEqual(await inject('matmul', { ...alone, count: 500 }));
  expect(rows[0].synth).toEqual(await synth('matmul', alone));
  const printed = await systolith([...rows[1].commands.inject.split(' ').slice(1), '--json']);
  expect(JSON.parse(printed.stdout)).toEqual(rows[1].inject);

  const [plain, checked] = parse(readFileSync(join(out, 'results.csv')), { columns: true, cast: true });
  expect(plain).toMatchObject({
    ...parameters,
    status: 'passed',
    gates: rows[0].synth.resources.gates,
    silent_rate: rows[0].inject.outcomes.silent / 500,
  });
  expect(checked).toMatchObject({ scheme: 'checksum', silent: 0, gates_overhead: checked.gates / plain.gates - 1 });
  expect(JSON.parse(readFileSync(join(out, 'results.json')))).toMatchObject({
    format: 'systolith-sweep',
    version: 1,
    rows,
  });
});

test(
  'a point that fails, crashes or does not apply is a row, and only an unsettled one is tried again',
  SLOW,
  async () => {
    const cwd = scratch();
    const design = writeDesign(
      cwd,
      'design.ts',
      `if (rows === 2) throw new Error('no two');
    if (rows === 3 && ${IN_A_TASK}) process.kill(process.pid, 'SIGKILL');`,
    );
    const options = {
      parameters: { rows: '0..3' },
      measure: 'verify',
      sim: 'icarus',
      retries: 0,
      out: join(cwd, 'out'),
    };
    const { rows, passed } = await sweep(design, options);
    expect(passed).toBe(false);
    expect(rows.map(({ status, reason }) => [status, reason])).toEqual([
      ['inapplicable', expect.stringContaining('rows must be a whole number from 1 to 8')],
      ['passed', null],
      ['failed', expect.stringMatching(/design\.ts:\d+: no two/)],
      ['failed', 'verify: its task ended with no result (SIGKILL).'],
    ]);
    edit(design, 'rows === 3 &&', 'rows === 9 &&');
    expect(await sweep(design, options)).toMatchObject({ measured: 1, rows: [{}, {}, {}, { status: 'passed' }] });
  },
);

test('a core that disagrees with its model fails with the mismatch, and is not measured further', async () => {
  const cwd = scratch();
  const design = fileIn(
    cwd,
    'wrong.ts',
    `import { circuit, module, uint } from 'systolith';
    const copy = module('copy', { d: uint(4) }, ({ d }, m) => ({ q: m.register('r', uint(4)).set(d) }));
    export default circuit(copy, { model: () => () => ({ q: 7n }) });`,
  );
  const { rows } = await sweep(design, { measure: 'verify,synth', sim: 'icarus', out: cwd });
  expect(rows[0]).toMatchObject({ status: 'failed', reason: expect.stringMatching(/^verify: .*expected 7/) });
  expect(rows[0].synth).toBeUndefined();
});

test("a new version of a tool repeats that tool's measure alone", SLOW, async () => {
  const cwd = scratch();
  const real = (await execa('which', ['yosys'])).stdout;
  const args = ['sweep', writeDesign(cwd), '--measure', 'verify,synth', '--sim', 'icarus', '-o', cwd];
  await systolith(args);
  const before = findingsIn(cwd);
  chmodSync(fileIn(cwd, 'yosys', `#!/bin/sh\n[ "$1" = -V ] && echo Yosys 99 || exec ${real} "$@"\n`), 0o755);
  await systolith(args, { env: { PATH: cwd + delimiter + process.env.PATH } });
  expect(findingsIn(cwd)).toMatchObject(before);
  expect([before, findingsIn(cwd)].map((kept) => Object.keys(kept).length)).toEqual([2, 3]);
});

test('an edit during a sweep leaves no figures under the wrong design', async () => {
  const cwd = scratch();
  const change = `if (${IN_A_TASK}) require('node:fs').writeFileSync(${JSON.stringify(join(cwd, 'start.ts'))}, 'export const START = 5;');`;
  const options = { parameters: { cols: 3 }, measure: 'synth', retries: 0, out: cwd };
  const { rows } = await sweep(writeDesign(cwd, 'design.ts', change), options);
  expect(rows[0].reason).toContain('the design has changed since the sweep began');
});

test('a task ends with the sweep that started it', async () => {
  const cwd = scratch();
  const pidFile = join(cwd, 'pid');
  chmodSync(
    fileIn(cwd, 'yosys', `#!/bin/sh\n[ "$1" = -V ] && echo Yosys 98 && exit\necho $$ >${pidFile}\nexec sleep 900\n`),
    0o755,
  );
  const env = { PATH: cwd + delimiter + process.env.PATH };
  const child = execa('node', [MAIN, 'sweep', 'matmul', '--measure', 'synth', '-o', cwd], { env, reject: false });
  await until(() => existsSync(pidFile) && readFileSync(pidFile, 'utf8') !== '');
  child.kill('SIGKILL');
  const state = () => execa('ps', ['-o', 'stat=', '-p', readFileSync(pidFile, 'utf8').trim()], { reject: false });
  await until(async () => /^Z|^$/.test((await state()).stdout));
  expect(findingsIn(cwd)).toEqual({});
});

test('a file gives the options, the flags override it, and a mistake in it is named', SLOW, async () => {
  const [cwd, folder] = [scratch(), scratch()];
  writeDesign(folder);
  const file = fileIn(
    folder,
    's.json',
    '{"design": "design.ts", "parameters": {"rows": [1, 2], "cols": "1..2"}, "protect": ["tmr"]}',
  );
  const list = (...more) => systolith(['sweep', '--from', file, '--list', ...more], { cwd });
  expect((await list('-p', 'cols=4')).stdout).toBe('rows-1_cols-4_tmr\nrows-2_cols-4_tmr');
  writeFileSync(file, '{"design": "matmul", "parameters": {"rows,cols": [1, 2]}, "count": 9}');
  expect((await list('-p', 'rows=3')).stdout).toBe('cols-1_rows-3\ncols-2_rows-3');
  const { stdout } = await systolith(['sweep', '--from', file, '-p', 'rows,cols=1', '--measure', 'synth'], { cwd });
  expect(stdout).toContain('1 point: 1 passed');
  writeFileSync(file, '{"design": "matmul", "protection": "tmr"}');
  expect(await list()).toMatchObject({ exitCode: 2, stderr: expect.stringContaining('"protection"') });
});
