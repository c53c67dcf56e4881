import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { execa } from 'execa';
import { expect, onTestFinished } from 'vitest';
import { generate, verify } from '../../src/index.js';

export const root = resolve(import.meta.dirname, '../..');
export const cases = join(root, 'test/cases');
export const MAIN = join(root, 'dist/cli/main.js');

/** Reference data that is kept beside the project, not in it. */
export const sharedData = resolve(root, '../shared/data');
export const hasSharedData = existsSync(sharedData);

/** A name that a shell, Make, Tcl, HTML or a spreadsheet would each act on, if it were not kept as text. */
export const HOSTILE = '=cmd <script>$(touch hit) `id` [exit 7] "q" it\'s #%j;';

export const has = (program) => process.env.PATH.split(delimiter).some((folder) => existsSync(join(folder, program)));

export function scratch(prefix = 'systolith-test-') {
  const folder = mkdtempSync(join(tmpdir(), prefix));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function fileIn(folder, name, content) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

/** A PATH on which these shell scripts come before the real programs. `$REAL` is the program that one stands in for. */
export function pathWith(scripts) {
  const folder = scratch();
  for (const [name, body] of Object.entries(scripts)) {
    const real = process.env.PATH.split(delimiter).find((place) => existsSync(join(place, name))) ?? '';
    writeFileSync(join(folder, name), `#!/bin/sh\nREAL='${join(real, name)}'\n${body}\n`, { mode: 0o755 });
  }
  return folder + delimiter + process.env.PATH;
}

/** Replaces text in a file, and fails if it is not there. */
export function edit(path, from, to) {
  const before = readFileSync(path, 'utf8');
  expect(before.replace(from, to)).not.toBe(before);
  writeFileSync(path, before.replace(from, to));
}

/** Takes out what keeps replicas apart in synthesis. */
export function stripAttributes(folder) {
  const files = readdirSync(join(folder, 'rtl')).map((name) => join(folder, 'rtl', name));
  for (const file of files.filter((path) => readFileSync(path, 'utf8').includes('(* keep')))
    edit(file, /^\(\*.*\*\)$/m, '');
}

export function systolith(args, options = {}) {
  return execa(process.execPath, [MAIN, ...args], { reject: false, ...options });
}

export async function generated(design, options = {}) {
  const { folder, manifest } = await generate(design, { ...options, out: scratch() });
  return { folder, top: manifest.top, manifest };
}

export async function expectVerified(design, options = {}) {
  const { simulations } = await verify(design, { sim: 'both', ...options });
  expect(simulations.map(({ failure }) => failure)).toEqual(simulations.map(() => undefined));
  expect(simulations.every(({ beats }) => beats > 0)).toBe(true);
  return simulations;
}

export async function yosys({ folder }, script) {
  const sources = readFileSync(join(folder, 'files.f'), 'utf8').trim().replaceAll('\n', ' ');
  return (await execa('yosys', ['-q', '-p', `read_verilog ${sources}; ${script}`], { cwd: folder, all: true })).all;
}

/** What Verilator's lint complains of. Newer releases also print statistics, on lines that start with a dash. */
export async function verilatorLint(args, cwd) {
  const { all, exitCode } = await execa('verilator', ['--lint-only', ...args], { cwd, all: true, reject: false });
  return all.replace(/^- V.*\n?/gm, '') + (exitCode === 0 ? '' : `exit status ${exitCode}`);
}

/** Both linters have nothing to say, and Yosys finds no latch, loop or undriven net. */
export async function expectCleanRtl(design, options = {}) {
  const core = await generated(design, options);
  expect(await verilatorLint(['-Wall', '--top-module', core.top, '-f', 'files.f'], core.folder)).toBe('');
  const icarus = ['-g2005', '-Wall', '-o', 'lint.vvp', '-f', 'files.f'];
  expect((await execa('iverilog', icarus, { cwd: core.folder, all: true, reject: false })).all).toBe('');
  const script = `hierarchy -check -top ${core.top}; proc; opt_clean; check -assert; select -assert-none t:$*latch* t:$sr`;
  expect(await yosys(core, script)).toBe('');
}

export function multiply(a, b) {
  return a.map((row) => b[0].map((_, j) => row.reduce((sum, value, k) => sum + BigInt(value) * BigInt(b[k][j]), 0n)));
}

export function grid(rows, columns, value) {
  return Array.from({ length: rows }, (_, row) => Array.from({ length: columns }, (_, column) => value(row, column)));
}
