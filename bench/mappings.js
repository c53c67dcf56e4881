// Random valid mappings of several kernels, and random kernels, each against the golden model.
import { det } from 'mathjs';
import * as api from '../dist/index.js';
import { drawing, randomKernel, recurrences, validMapping } from '../test/support/recurrences.js';
import { expectThat, table } from './table.js';

const EACH = 36;
// A build for Verilator takes ten times as long as a run in Icarus.
const IN_VERILATOR = 6;

const fixed = Object.entries(recurrences(api)).map(([name, kernel]) => [name, () => kernel]);
const row = table('Kernel', 'Distinct mappings', 'Not unimodular', 'Multi-projections', 'Partitioned', 'Passed');
let total = 0;
for (const [name, kernelFor] of [...fixed, ['random', (between) => randomKernel(api, between)]]) {
  const seen = new Set();
  const counts = { stretched: 0, multiple: 0, partitioned: 0, passed: 0 };
  for (let seed = 0; seen.size < EACH; seed++) {
    const between = drawing(1000 * total + seed);
    const { design, transform } = validMapping(api, kernelFor(between), between);
    const { schedule, space } = transform;
    if (seen.has(JSON.stringify([schedule, space]))) continue;
    seen.add(JSON.stringify([schedule, space]));
    if (space.length < schedule.length - 1) counts.multiple++;
    else if (Math.abs(Math.round(det([schedule, ...space]))) !== 1) counts.stretched++;
    if (design.blueprint.timetable.placement.isPartitioned) counts.partitioned++;
    const { passed } = await api.verify(design, { seed, sim: seen.size % IN_VERILATOR === 0 ? 'both' : 'icarus' });
    expectThat(passed, `${name} under ${JSON.stringify(transform)}`);
    if (passed) counts.passed++;
  }
  total += seen.size;
  row(name, seen.size, ...Object.values(counts));
}
expectThat(total >= 200, 'at least 200 mappings');
