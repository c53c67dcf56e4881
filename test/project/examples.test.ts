import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { run } from '../../src/index.js';
import { expectCleanRtl, expectVerified, root, scratch, systolith } from '../support/helpers.js';
import { SLOW } from '../support/slow.js';

const examples = readdirSync(join(root, 'examples')).filter((name) => name.endsWith('.ts'));

test.each(examples)('examples/%s verifies and lints', async (name) => {
  await expectVerified(`examples/${name}`, { sim: 'icarus' });
  await expectCleanRtl(`examples/${name}`);
});

test("the README's design is the first example", () => {
  const [, shown] = /```ts\n([^]*?)```/.exec(readFileSync(join(root, 'README.md'), 'utf8'));
  expect(readFileSync(join(root, 'examples/matmul.ts'), 'utf8')).toContain(shown);
});

test("the demo's tones peak at their own frequencies", async () => {
  const inputs = { a: 'examples/data/tones.csv', b: 'examples/data/dct.csv' };
  const { values } = (await run('matmul', { inputs, sim: 'icarus' })).outputs.c;
  const loud = values.flatMap((value, index) => (value > 100_000n ? [[Math.floor(index / 20), index % 20]] : []));
  expect(loud).toEqual(Array.from({ length: 12 }, (_, tone) => [tone, tone + 1]));
});

test('distances come out as they are worked by hand', async () => {
  const inputs = {
    point: [[1, 2, 3, 4, 250]],
    centre: [
      [0, 0, 0, 0, 0],
      [5, 2, 9, 4, 255],
    ],
  };
  expect((await run('examples/distance.ts', { inputs, sim: 'icarus' })).outputs.d.values).toEqual([260n, 15n]);
});

test.each(readdirSync(join(root, 'generated')))('generated/%s is current (make generated)', async (name) => {
  const [committed, fresh] = [join(root, 'generated', name), scratch()];
  const { command, files } = JSON.parse(readFileSync(join(committed, 'manifest.json'), 'utf8'));
  await systolith([...command.split(' ').slice(1), '-o', fresh]);
  for (const path of ['manifest.json', ...Object.keys(files)]) {
    expect(readFileSync(join(committed, path), 'utf8')).toBe(readFileSync(join(fresh, path), 'utf8'));
  }
});

test.each(['start', 'tutorial'])('docs/%s.md runs as it is written, and prints what it shows', SLOW, async (name) => {
  const [page, cwd] = [readFileSync(join(root, `docs/${name}.md`), 'utf8'), scratch()];
  const blocks = [...page.matchAll(/^```(\w*) ?(.*)\n([^]*?)^```/gm)];
  let [printed, commands] = ['', 0];
  for (const [, language, file, text] of blocks) {
    if (file) writeFileSync(join(cwd, file), text);
    if (language === 'text') for (const line of text.trimEnd().split('\n')) expect(printed).toContain(line);
    if (language !== 'sh') continue;
    printed = '';
    for (const line of text.trim().split('\n')) {
      const [program, ...args] = line.replace(/ +#.*/, '').split(' ');
      const result =
        program === 'cat'
          ? { exitCode: 0, stdout: readFileSync(join(cwd, args[0]), 'utf8') }
          : await systolith(args, { cwd });
      expect([line, result.exitCode]).toEqual([line, 0]);
      [printed, commands] = [`${printed}${result.stdout}\n`, commands + 1];
    }
  }
  expect(commands).toBeGreaterThan(5);
});
