import { appendFileSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { generate } from '../../src/index.js';
import { edit, fileIn, generated, scratch } from '../support/helpers.js';

test('a generated folder simulates with make, with no Node and a space in its path', async () => {
  const [out, bin] = [join(scratch(), "my 'core' (1)"), scratch()];
  await generate('matmul', { parameters: { rows: 2, cols: 2 }, protect: 'checksum', out });
  const folders = process.env.PATH.split(':').filter(existsSync);
  const programs = new Map(folders.toReversed().flatMap((folder) => readdirSync(folder).map((name) => [name, folder])));
  for (const [name, folder] of programs)
    if (!/^(node|npm|npx)/.test(name)) symlinkSync(join(folder, name), join(bin, name));
  const make = (...goals) =>
    execa('make', goals, { cwd: out, env: { PATH: bin, MAKEFLAGS: '' }, all: true, reject: false });

  const good = await make('sim', 'lint');
  expect(good.exitCode).toBe(0);
  expect(good.all.match(/^PASS/gm)).toHaveLength(2);
  expect(good.all).not.toMatch(/warning/i);
  edit(join(out, 'tb/vectors/m_axis_c.txt'), /\w+\n/, '12345\n');
  for (const goal of ['icarus', 'verilator']) {
    const { exitCode, all } = await make(goal);
    expect([exitCode, all]).toEqual([2, expect.stringContaining('FAIL   c, packet 0, beat 0, lane 1')]);
  }
});

test('the same input gives the same bytes, whatever the order of the settings', async () => {
  const first = await generated('matmul', { parameters: { rows: 2, width: 3 }, protect: 'checksum' });
  const second = await generated('matmul', { parameters: { width: '3', rows: '2' }, protect: 'checksum' });
  expect(readFileSync(join(second.folder, 'manifest.json'))).toEqual(readFileSync(join(first.folder, 'manifest.json')));
});

test("regenerating removes our stale files, and keeps the user's files and edits", async () => {
  const { folder } = await generated('matmul', { protect: 'checksum' });
  fileIn(folder, 'rtl/matmul_mine.v', 'mine');
  for (const name of ['pe', 'guard']) appendFileSync(join(folder, `rtl/matmul_${name}.v`), '// edited');
  const { removed, saved, manifest } = await generate('matmul', { out: folder });

  expect(removed).toContain('rtl/matmul_check_pe.v');
  expect(saved.toSorted()).toEqual(['rtl/matmul_guard.v.edited', 'rtl/matmul_pe.v.edited']);
  expect(readFileSync(join(folder, saved[0]), 'utf8')).toContain('// edited');
  const ours = Object.keys(manifest.files).filter((path) => path.startsWith('rtl/'));
  expect(
    readdirSync(join(folder, 'rtl'))
      .map((name) => `rtl/${name}`)
      .sort(),
  ).toEqual([...ours, ...saved, 'rtl/matmul_mine.v'].sort());
});

test.each([
  ['Makefile', 'all:', "is not Systolith's to overwrite"],
  ['manifest.json', '{"name": "app"}', "is not a manifest of Systolith's"],
  ['manifest.json', '{"format": "systolith-manifest", "version": 99}', 'needs a newer Systolith'],
])('a folder with a foreign %s is left alone', async (name, content, message) => {
  const out = scratch();
  fileIn(out, name, content);
  await expect(generate('matmul', { out })).rejects.toThrow(message);
  expect(readdirSync(out)).toEqual([name]);
});

test('a manifest cannot have a file outside the folder removed', async () => {
  const parent = scratch();
  const out = join(parent, 'core');
  mkdirSync(out);
  await generate('matmul', { out });
  edit(join(out, 'manifest.json'), '"files.f"', '"../precious"');
  fileIn(parent, 'precious', '');
  await expect(generate('matmul', { out })).rejects.toThrow('is damaged');
  expect(existsSync(join(parent, 'precious'))).toBe(true);
});
