import { closeSync, existsSync, mkdirSync, openSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { fileIn, MAIN, pathWith, scratch, systolith } from '../support/helpers.js';
import { until } from '../support/sweeps.js';
import { SLOW } from '../support/slow.js';

/** A process that nobody has reaped yet has ended too. */
async function isRunning(pid) {
  const { stdout } = await execa('ps', ['-o', 'stat=', '-p', pid], { reject: false });
  return /^\s*[^Z\s]/.test(stdout);
}

test.each([
  ['SIGINT', 130],
  ['SIGTERM', 143],
])("%s ends a user's endless loop", async (signal, status) => {
  const cwd = scratch();
  fileIn(cwd, 'loop.ts', `import { writeFileSync } from 'node:fs'; writeFileSync('began', ''); for (;;);`);
  const running = systolith(['generate', 'loop.ts'], { cwd });
  await until(() => existsSync(join(cwd, 'began')));
  running.kill(signal);
  expect((await running).exitCode).toBe(status);
});

test('a signal ends a command that waits in a system call', async () => {
  const cwd = scratch();
  await execa('mkfifo', ['pipe'], { cwd });
  const running = systolith('run matmul --input a=pipe b=pipe --output c=c.csv'.split(' '), { cwd });
  const writer = execa('sh', ['-c', 'exec 3>pipe; : >opened; exec sleep 600'], { cwd, reject: false });
  await until(() => existsSync(join(cwd, 'opened')));
  running.kill('SIGTERM');
  expect((await running).signal).toBe('SIGTERM');
  writer.kill();
});

test("a signal also ends the tools' own children, and removes the scratch folders", async () => {
  const [cwd, TMPDIR] = [scratch(), scratch()];
  const PATH = pathWith({ vvp: `[ "$1" = -V ] && exec "$REAL" -V; sleep 600 & echo $! >'${cwd}/pid'; wait` });
  const running = systolith('verify matmul --sim icarus'.split(' '), { env: { PATH, TMPDIR } });
  const pid = await until(() => existsSync(join(cwd, 'pid')) && readFileSync(join(cwd, 'pid'), 'utf8').trim());
  expect([await isRunning(pid), readdirSync(TMPDIR).length]).toEqual([true, 1]);
  running.kill('SIGTERM');
  expect([(await running).exitCode, readdirSync(TMPDIR)]).toEqual([143, []]);
  await until(async () => !(await isRunning(pid)));
});

test.each([
  ['await new Promise(() => {});', 'design.ts awaits a promise that nothing will ever settle.'],
  ['process.exit(0);', "the design's code ended the command before it was done, with status 0."],
  ['const all = []; for (;;) all.push(new Array(1e5).fill(0.5));', 'out of memory.'],
])('a design file that runs %s is an error with no stack', async (text, message) => {
  const cwd = scratch();
  fileIn(cwd, 'design.ts', text);
  const env = { NODE_OPTIONS: '--max-old-space-size=300' };
  const { exitCode, stderr } = await systolith(['generate', 'design.ts'], { cwd, env });
  expect([exitCode, stderr]).toEqual([2, expect.stringContaining(`error: ${message}`)]);
  expect(stderr).not.toContain('    at ');
});

test('a second protect() replaces the first and warns, and a timer that a design leaves holds nothing up', async () => {
  const cwd = scratch();
  const warningsOn = async (calls, ...flags) => {
    const text = `import { checksum, matmul, selfTest } from 'systolith'; setInterval(() => {}, 1000);
      export default matmul()${calls};`;
    const { stdout, stderr } = await systolith(['generate', fileIn(cwd, 'design.ts', text), '--json', ...flags], {
      cwd,
    });
    return [JSON.parse(stdout).manifest.scheme.name, stderr.match(/^warning: .*/gm)];
  };
  expect(await warningsOn('.protect(checksum()).protect(selfTest())')).toEqual([
    'self-test',
    [expect.stringContaining('design.ts:2: protect() replaces checksum with self-test.')],
  ]);
  expect(await warningsOn('.protect(checksum())', '--protect', 'duplicate')).toEqual(['duplicate', null]);
});

test('closed pipes change no status', async () => {
  for (const [command, status] of [
    ['verify matmul --sim icarus', 0],
    ['verify matmull', 2],
  ]) {
    const running = systolith(command.split(' '), { buffer: false });
    for (const stream of [running.stdout, running.stderr]) stream.destroy();
    expect((await running).exitCode).toBe(status);
  }
});

test.skipIf(!existsSync('/dev/full'))('results that cannot be printed are an error', async () => {
  const full = openSync('/dev/full', 'w');
  const { exitCode, stderr } = await execa(process.execPath, [MAIN, 'list'], { stdout: full, reject: false });
  closeSync(full);
  expect([exitCode, stderr]).toEqual([2, 'error: cannot write to standard output: no space left on device.']);
});

test('every tool works with a space in TMPDIR', SLOW, async () => {
  const TMPDIR = join(scratch(), 'my temp');
  mkdirSync(TMPDIR);
  const design = 'matmul -p rows=1 -p cols=1 -p width=3 --name spaced'.split(' ');
  for (const command of [['verify'], ['synth', '--target', 'ice40']]) {
    const { exitCode, stderr } = await systolith([...command, ...design], { env: { TMPDIR } });
    expect([exitCode, readdirSync(TMPDIR)], stderr).toEqual([0, []]);
  }
});

test('a temporary folder that cannot be used is named, and is no missing tool', async () => {
  const TMPDIR = join(scratch(), 'absent');
  const { exitCode, stderr } = await systolith('verify matmul --sim icarus'.split(' '), { env: { TMPDIR } });
  expect([exitCode, stderr]).toEqual([2, expect.stringContaining(`cannot make a folder in ${TMPDIR}`)]);
});
