import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { afterEach, expect, test, vi } from 'vitest';
import { circuit, doctor, module, run, synth, uint, verify } from '../../src/index.js';
import * as processes from '../../src/tools/process.js';
import { fileIn, MAIN, pathWith, scratch } from '../support/helpers.js';
import { SLOW } from '../support/slow.js';

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

test('a tool is stopped at the time limit, with the children that hold its pipes', async () => {
  vi.stubEnv('SYSTOLITH_TIMEOUT', '0.2');
  await expect(processes.execute('sh', ['-c', 'sleep 600 & wait'])).rejects.toThrow('sh was stopped after 0.2 s.');
});

test('arguments reach a tool as they are', async () => {
  expect(await processes.execute('echo', ['$(id); *'])).toBe('$(id); *');
});

test('a Verilator build is cached by content, and built again if the cache is damaged', SLOW, async () => {
  const cache = scratch();
  vi.stubEnv('SYSTOLITH_CACHE', cache);
  const execute = vi.spyOn(processes, 'execute');
  const builds = async (parameters, seed) => {
    execute.mockClear();
    expect(
      (await verify('matmul', { parameters: { rows: 1, cols: 1, ...parameters }, seed, sim: 'verilator' })).passed,
    ).toBe(true);
    return execute.mock.calls.filter(([program]) => program === 'make').length;
  };
  expect(await builds({}, 1)).toBe(1);
  expect(await builds({ width: 8 }, 2)).toBe(0);
  expect(await builds({ width: 7 }, 1)).toBe(1);
  for (const name of readdirSync(join(cache, 'verilator'))) writeFileSync(join(cache, 'verilator', name), 'damaged');
  expect(await builds({}, 1)).toBe(1);
});

const statusOf = async (name) => (await doctor()).tools.find((tool) => tool.name === name);

test.each([
  ['verilator', 'Verilator 4.228 2022-10-01', 'this verilator is outside the tested range, 5.006 to 5.052.'],
  ['verilator', 'Verilator 5.054 devel', 'this verilator is outside the tested range, 5.006 to 5.052.'],
  ['verilator', 'Verilator 5.046 2026-02-28', null],
  ['yosys', 'Yosys 0.9 (git sha1 1979e0b)', 'this yosys is outside the tested range, 0.23 to 0.69.'],
  ['iverilog', 'Icarus Verilog version 13.1 (stable)', null],
])('doctor on %s, %s', async (name, version, warning) => {
  vi.stubEnv('PATH', pathWith({ [name]: `echo '${version}'` }));
  expect(await statusOf(name)).toMatchObject({ version, warning });
});

test('the compiler is the one that verilated.mk names', async () => {
  const root = scratch();
  mkdirSync(join(root, 'include'));
  fileIn(root, 'include/verilated.mk', 'AR = ar\nCXX = odd-c++ -m64\nCXXFLAGS = -O2\n');
  vi.stubEnv('PATH', pathWith({ verilator: `[ "$1" = --getenv ] && echo '${root}' || "$REAL" "$@"` }));
  expect(await statusOf('odd-c++')).toMatchObject({ version: null });
  await expect(verify('matmul', { sim: 'verilator' })).rejects.toThrow('not installed: odd-c++.');
});

const adder = circuit(module('adder', { x: uint(3) }, ({ x }, m) => ({ y: m.register('y', uint(4)).set(x.add(1)) })));
const cutting = (file, bytes) => `"$REAL" "$@" || exit; [ ! -e ${file} ] || truncate -s -${bytes} ${file}`;

test.each([1, 2, 3, 9])('a recording that lacks its last %i bytes gives no result', async (bytes) => {
  vi.stubEnv('PATH', pathWith({ vvp: cutting('tb/vectors/m_axis_c.recorded', bytes) }));
  const options = { parameters: { rows: 1, cols: 1 }, inputs: { a: [[100], [101]], b: [[99]] }, sim: 'icarus' };
  await expect(run('matmul', options)).rejects.toThrow('recording of c is cut short');
});

test.each([
  ['yosys', 'result.out', "Yosys's result is cut short"],
  ['nextpnr-ice40', 'report.json', "nextpnr's report is cut short"],
])('a result that %s cuts short is refused, and not cached', async (tool, file, message) => {
  vi.stubEnv('SYSTOLITH_CACHE', scratch());
  const { PATH } = process.env;
  vi.stubEnv('PATH', pathWith({ [tool]: cutting(file, 30) }));
  await expect(synth(adder, { target: 'ice40' })).rejects.toThrow(message);
  vi.stubEnv('PATH', PATH);
  expect((await synth(adder, { target: 'ice40' })).fmax).toBeGreaterThan(0);
});

test('a cell that nextpnr does not know is a failure, and no lack of room', async () => {
  const error = `ERROR: Unable to place cell 'core', no BELs remaining to implement cell type '\\$odd'`;
  vi.stubEnv('SYSTOLITH_CACHE', scratch());
  vi.stubEnv(
    'PATH',
    pathWith({ 'nextpnr-ice40': `[ "$1" = --version ] && exec "$REAL" "$1"; echo "${error}"; exit 1` }),
  );
  await expect(synth(adder, { target: 'ice40' })).rejects.toThrow('nextpnr-ice40 failed');
});

/** Runs a command with a small disk of its own at `folder`. */
const onDisk = (options, folder, words, env) =>
  execa('unshare', ['-rm', 'sh', '-c', `mount -t tmpfs -o ${options} none "$0" && exec "$@"`, folder, ...words], {
    env,
    reject: false,
  });
const mayMount = (await onDisk('size=64k', '/mnt', ['true'])).exitCode === 0;

test.skipIf(!mayMount).each([
  ['size=400k', 'verify matmul --sim icarus --waves', 'vvp ran out of disk space'],
  ['size=400k', 'verify matmul -p width=11 --sim verilator', /ran out of disk space|no space left on device/],
  ['size=20k', 'generate matmul -o DISK/core', 'no space left on device'],
  ['ro', 'generate matmul -o DISK/core', 'read-only file system'],
  ['ro', 'verify matmul', 'read-only file system'],
])('on a disk with %s, %s is status 2 with the cause', async (options, command, message) => {
  const TMPDIR = scratch();
  const words = [process.execPath, MAIN, ...command.replace('DISK', TMPDIR).split(' ')];
  const { exitCode, stderr } = await onDisk(options, TMPDIR, words, { TMPDIR });
  expect([exitCode, stderr]).toEqual([2, expect.stringMatching(message)]);
  expect(stderr).not.toContain('    at ');
});
