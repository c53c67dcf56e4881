// Every combination of what the tests cover pairwise, in both simulators.
import { verify } from '../dist/index.js';
import { fullCross, MATMUL_FACTORS, matmulOptions } from '../test/support/pairwise.js';
import { expectThat } from './table.js';

const cases = fullCross(MATMUL_FACTORS);
let passed = 0;
for (const [seed, choice] of cases.entries()) {
  const { simulations } = await verify('matmul', { ...matmulOptions(choice), sim: 'both', seed });
  const failed = simulations.find(({ failure }) => failure);
  if (failed) console.log(`FAIL ${failed.failure}\n     ${failed.replay}`);
  else passed++;
}
console.log(`${passed} of ${cases.length} combinations pass in both simulators.`);
expectThat(passed === cases.length, 'every combination passes');
