import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, vi } from 'vitest';
import { fileIn, root } from './helpers.js';

/** A design file that imports another. With `cols=3` its cell takes its start from that. */
export function writeDesign(folder, name = 'design.ts', extra = '') {
  fileIn(folder, 'start.ts', 'export const START: number = 0;\n');
  return fileIn(
    folder,
    name,
    `import { array, family, input, kernel, output, parameter, sint } from 'systolith';
    import { START } from './start.js';
    const size = parameter.integer({ min: 1, max: 8, default: 1, about: 'PEs' });
    export default family({
      name: 'tiny', about: 'A small product.',
      parameters: { rows: size, cols: size, note: parameter.text({ default: '', about: 'any text' }) },
      build({ rows, cols, note }) {
        ${extra}
        const streams = {
          a: input(sint(3), { along: 'j' }),
          b: input(sint(3), { along: 'i' }),
          c: output(sint(12), { along: 'k', init: cols === 3 ? START : 0 }),
        };
        const product = kernel('tiny', { indices: ['i', 'j', 'k'], streams, cell: ({ a, b, c }) => ({ c: c.add(a.mul(b)) }) });
        return array(product, { project: 'i', size: { j: cols, k: rows } });
      },
    });`,
  );
}

/** When each finding of a sweep was written. */
export function findingsIn(out) {
  const folder = join(out, '.points');
  const names = existsSync(folder) ? readdirSync(folder).filter((name) => !name.includes('.')) : [];
  return Object.fromEntries(names.map((name) => [name, statSync(join(folder, name)).mtimeMs]));
}

export const until = (condition) => vi.waitUntil(condition, { timeout: 500_000, interval: 50 });

/** Starts a command, and kills it with all its processes once some findings are kept. */
export async function killHalfWay(program, args, options, out, findings) {
  const child = execa(program, args, { ...options, detached: true, reject: false });
  await until(() => Object.keys(findingsIn(out)).length >= findings || child.exitCode !== null);
  process.kill(-child.pid, 'SIGKILL');
  expect((await child).signal).toBe('SIGKILL');
  expect(existsSync(join(out, 'results.csv'))).toBe(false);
  return findingsIn(out);
}

export const resultsIn = (out) =>
  ['results.csv', 'results.json', 'report.html'].map((name) => readFileSync(join(out, name), 'utf8'));

export function makefileIn(cwd, text) {
  fileIn(cwd, 'Makefile', `${text}\ninclude ${join(root, 'sim/systolith.mk')}\n`);
  return (...args) => execa('make', args, { cwd, reject: false, all: true, env: { MAKEFLAGS: '', MAKELEVEL: '0' } });
}
