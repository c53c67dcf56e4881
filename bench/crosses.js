import { verify } from '../src/index.js';
import { fullCross, MATMUL_FACTORS, matmulOptions } from '../test/support/pairwise.js';
import { code } from './support/format.js';
import { expectThat } from './support/targets.js';

const CASES = [...fullCross(MATMUL_FACTORS).entries()];
const { shape, width, dataflow, protect: schemes } = MATMUL_FACTORS;

async function verifyAll(scheme) {
  const cases = CASES.filter(([, { protect }]) => protect === scheme);
  let passed = 0;
  for (const [seed, choice] of cases) {
    const { simulations } = await verify('matmul', { ...matmulOptions(choice), sim: 'both', seed });
    const failed = simulations.find(({ failure }) => failure);
    expectThat(!failed, failed?.replay);
    if (!failed) passed++;
  }
  return [cases.length, passed];
}

export default {
  title: 'Every combination of parameters',
  tables: [
    {
      method: `\`matmul\` is verified in both simulators, signed and unsigned, in every combination of shape
        (${shape.join(', ')}), width (${width.join(', ')}) and dataflow (${dataflow.map(code).join(', ')}). The tests cover
        these only pairwise.`,
      headings: ['Scheme', 'Combinations', 'Passed'],
      rows: schemes.map((scheme) => ({ labels: [code(scheme)], scheme, measure: () => verifyAll(scheme) })),
    },
  ],
};
