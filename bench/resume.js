// The tests that kill a sweep half-way and resume it, by itself, from Make and on Slurm, with 24 points and not 8.
import { execa } from 'execa';
import { expectThat } from './table.js';

const args = ['run', 'test/flows/executors.test.ts', '--testNamePattern', 'killed', '--reporter', 'verbose'];
const env = { SYSTOLITH_LONG_SWEEP: '1' };
const { failed } = await execa('vitest', args, { env, preferLocal: true, stdio: 'inherit', reject: false });
expectThat(!failed, 'a sweep that is killed and resumed ends as an undisturbed one');
