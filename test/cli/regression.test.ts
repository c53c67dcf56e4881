import { appendFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { generate, verify } from '../../src/index.js';
import { edit, fileIn, generated, scratch, systolith } from '../support/helpers.js';

const small = { parameters: { rows: 2, cols: 2 }, name: 'mm' };

test('generate --check passes on fresh RTL, fails on stale RTL, and writes nothing', async () => {
  const cwd = scratch();
  const command = (...more) => systolith(['generate', 'matmul', '--name', 'mm', '-o', 'ip', ...more], { cwd });
  expect(await command('--check')).toMatchObject({ exitCode: 1, stdout: expect.stringContaining('is missing') });
  expect(readdirSync(cwd)).toEqual([]);
  await command();
  expect((await command('--check')).exitCode).toBe(0);
  const { exitCode, stdout } = await command('--check', '-p', 'rows=3');
  expect(exitCode).toBe(1);
  expect(stdout).toContain('Regenerate: systolith generate matmul -p rows=3 --name mm -o ip');
});

test('a project may commit only the RTL, with any line ends, but not edit it', async () => {
  const { folder } = await generated('matmul', small);
  const stale = async () => (await generate('matmul', { ...small, out: folder, check: true })).stale;
  const top = join(folder, 'rtl/mm.v');
  rmSync(join(folder, 'tb'), { recursive: true });
  writeFileSync(top, readFileSync(top, 'utf8').replaceAll('\n', '\r\n'));
  expect(await stale()).toEqual([]);
  expect((await generate('matmul', { ...small, out: folder })).saved).toEqual([]);
  appendFileSync(top, '// mine\n');
  expect(await stale()).toEqual([{ path: 'rtl/mm.v', flaw: 'edited' }]);
});

test('a project file that was asked for must be there, and the design may be named by another path', async () => {
  const options = { out: scratch(), with: ['vivado'], name: 'mm' };
  await generate('examples/distance.ts', options);
  rmSync(join(options.out, 'mm.xdc'));
  const { stale } = await generate('./examples/distance.ts', { ...options, check: true });
  expect(stale).toEqual([{ path: 'mm.xdc', flaw: 'missing' }]);
});

test('RTL with other ports is refused, with the command that made it', async () => {
  const { folder } = await generated('matmul', { ...small, dma: 32 });
  await expect(verify('matmul', { ...small, rtl: join(folder, 'rtl') })).rejects.toThrow(/s_axis_a_tkeep[^]*--dma 32/);
});

test('verify writes JUnit XML for a pass, a mismatch and a design that does not build', async () => {
  const { folder } = await generated('matmul', small);
  const junit = join(folder, 'reports/verify.xml');
  const options = { ...small, sim: 'icarus', rtl: join(folder, 'rtl'), junit };
  const { simulations } = await verify('matmul', options);
  const cases = simulations[0].episodes.length;
  expect(readFileSync(junit, 'utf8')).toContain(`<testsuite name="mm.none.icarus" tests="${cases}" failures="0"`);

  edit(join(folder, 'rtl/mm_pe.v'), ' + ', ' - ');
  await verify('matmul', options);
  expect(readFileSync(junit, 'utf8')).toMatch(/failures="1"[^]*<failure message="c, packet 0[^]*Replay: systolith/);

  await expect(verify('<&\x01>', { junit })).rejects.toThrow('there is no design');
  expect(readFileSync(junit, 'utf8')).toContain('<failure message="there is no design &quot;&lt;&amp;\\u0001&gt;');
});

test("--junit does not overwrite a user's other file", async () => {
  const junit = fileIn(scratch(), 'notes.xml', '<notes/>');
  await expect(verify('matmul', { junit })).rejects.toThrow("is not Systolith's to overwrite");
});
