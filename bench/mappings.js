import { det } from 'mathjs';
import * as api from '../src/index.js';
import { drawing, randomKernel, recurrences, validMapping } from '../test/support/recurrences.js';
import { isPartitioned } from './support/internals.js';
import { expectThat } from './support/targets.js';

const EACH = 36;
// A build for Verilator takes ten times as long as a run in Icarus.
const IN_VERILATOR = 6;

const KERNELS = [
  ...Object.entries(recurrences(api)).map(([name, kernel]) => [name, () => kernel]),
  ['random', (between) => randomKernel(api, between)],
];

async function measure(kernelFor, firstSeed) {
  const seen = new Set();
  const counts = { stretched: 0, multiple: 0, partitioned: 0, passed: 0 };
  for (let seed = 0; seen.size < EACH; seed++) {
    const between = drawing(firstSeed + seed);
    const { design, transform } = validMapping(api, kernelFor(between), between);
    const { schedule, space } = transform;
    if (seen.has(JSON.stringify([schedule, space]))) continue;
    seen.add(JSON.stringify([schedule, space]));
    if (space.length < schedule.length - 1) counts.multiple++;
    else if (Math.abs(Math.round(det([schedule, ...space]))) !== 1) counts.stretched++;
    if (isPartitioned(design)) counts.partitioned++;
    const { passed } = await api.verify(design, { seed, sim: seen.size % IN_VERILATOR === 0 ? 'both' : 'icarus' });
    expectThat(passed, `the RTL verifies under ${JSON.stringify(transform)}`);
    if (passed) counts.passed++;
  }
  return [seen.size, ...Object.values(counts)];
}

export default {
  title: 'Random mappings',
  tables: [
    {
      method: `Distinct valid [transforms](mappings.md#transforms) are drawn at random for each kernel, and the RTL is
        compared with the golden model in Icarus. One in ${IN_VERILATOR} runs in Verilator too. The last row draws the
        kernels as well, with random dependences, regions and tests.`,
      headings: ['Kernel', 'Mappings', 'Not unimodular', 'Multi-projections', 'Partitioned', 'Passed'],
      rows: KERNELS.map(([name, kernelFor], index) => ({
        labels: [name],
        measure: () => measure(kernelFor, 1000 * EACH * index),
      })),
    },
  ],
};
