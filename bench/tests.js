// The tests, with those that are too slow for `make test`.
import { execa } from 'execa';
import { expectThat } from './table.js';

const env = { SYSTOLITH_LONG_TESTS: '1' };
const { failed } = await execa('vitest', ['run'], { env, preferLocal: true, stdio: 'inherit', reject: false });
expectThat(!failed, 'the long tests pass');
