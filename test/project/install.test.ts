import { cpSync, existsSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { fileIn, root, scratch } from '../support/helpers.js';
import { isLong } from '../support/long.js';
import { SLOW } from '../support/slow.js';

async function expectInstallWorks(source) {
  const cwd = scratch();
  fileIn(cwd, 'package.json', '{}');
  await execa('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', source], { cwd });
  const { stdout } = await execa('npx', ['--no', 'systolith', 'verify', 'matmul', '--protect', 'checksum'], { cwd });
  expect(stdout.match(/^PASS/gm)).toHaveLength(2);
  const program = "import { list } from 'systolith'; console.log(list().designs[0].name)";
  expect((await execa('node', ['--input-type=module', '-e', program], { cwd })).stdout).toBe('matmul');
}

/** The work tree as a clone would have it. Packing in place would rebuild dist/ under the other tests. */
async function freshCopy() {
  const copy = scratch();
  const { stdout } = await execa('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], {
    cwd: root,
  });
  for (const path of stdout.split('\0').filter((path) => path && existsSync(join(root, path)))) {
    cpSync(join(root, path), join(copy, path));
  }
  return copy;
}

test('the package works when installed from npm pack', SLOW, async () => {
  const cwd = await freshCopy();
  symlinkSync(join(root, 'node_modules'), join(cwd, 'node_modules'));
  const { stdout } = await execa('npm', ['pack', '--silent'], { cwd });
  await expectInstallWorks(join(cwd, stdout.split('\n').at(-1)));
});

test.runIf(isLong)('the package works when installed from a git URL', async () => {
  const cwd = await freshCopy();
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.invalid'];
  for (const args of [['init'], ['add', '.'], ['commit', '-m', 'Copy']])
    await execa('git', [...identity, ...args], { cwd });
  await expectInstallWorks(`git+file://${cwd}`);
});
