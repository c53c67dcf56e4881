import { appendFileSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { digest } from '../../src/emit/manifest.js';
import { generate } from '../../src/index.js';
import { edit, fileIn, generated, scratch, systolith } from '../support/helpers.js';
import { sample, SLOW } from '../support/slow.js';

test('a generated folder simulates with make, with no Node and a space in its path', SLOW, async () => {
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

/** Every file is as the manifest says, and there is no other. */
function expectWhole(folder) {
  const { files } = JSON.parse(readFileSync(join(folder, 'manifest.json'), 'utf8'));
  const found = readdirSync(folder, { recursive: true }).filter((path) => !['rtl', 'tb', 'tb/vectors'].includes(path));
  expect(found.sort()).toEqual([...Object.keys(files), 'manifest.json'].sort());
  expect(Object.keys(files).map((path) => digest(readFileSync(join(folder, path))))).toEqual(Object.values(files));
}

test('commands on one folder take turns, and leave one whole core', async () => {
  const out = scratch();
  for (let round = 0; round < 3; round++) {
    await Promise.all(
      ['none', 'checksum', 'residue', 'duplicate'].map((protect) => generate('matmul', { protect, out })),
    );
    expectWhole(out);
  }
});

sample(0).each([1, 2, 9])(
  'after two that were killed at their rename number %i, the next cleans up',
  async (renames) => {
    const [cwd, out] = [scratch(), scratch()];
    const design = `import promises from 'node:fs/promises';
    import { syncBuiltinESMExports } from 'node:module';
    import { matmul } from 'systolith';
    const { rename } = promises;
    let left = ${renames};
    promises.rename = (from, to) => (--left > 0 ? rename(from, to) : new Promise(() => process.kill(process.pid, 'SIGKILL')));
    syncBuiltinESMExports();
    export default matmul;`;
    for (const protect of ['checksum', 'residue']) {
      const killed = await systolith(['generate', fileIn(cwd, 'killed.mjs', design), '--protect', protect, '-o', out]);
      expect(killed.signal).toBe('SIGKILL');
    }
    expect((await generate('matmul', { parameters: { rows: 2 }, out })).saved).toEqual([]);
    expectWhole(out);
  },
);
