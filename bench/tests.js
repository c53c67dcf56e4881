import { execa } from 'execa';
import { expectThat } from './support/targets.js';

async function measure() {
  const options = { cwd: new URL('..', import.meta.url), preferLocal: true, stdio: 'inherit' };
  // Some tests run the command, so it must be built from the present source.
  await execa('npm', ['run', 'build'], options);
  const { failed } = await execa('vitest', ['run'], { ...options, env: { SYSTOLITH_LONG_TESTS: '1' }, reject: false });
  expectThat(!failed, 'the long tests pass');
  return [failed ? 'failed' : 'passed'];
}

export default {
  title: 'Long tests',
  tables: [
    {
      method: 'The whole test suite is run in its long form, with more stall patterns and larger cores.',
      headings: ['Tests', 'Result'],
      rows: [{ labels: ['All'], measure }],
    },
  ],
};
