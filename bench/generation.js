import { execa } from 'execa';
import { FLIP_SCHEMES } from './support/campaigns.js';
import { code } from './support/format.js';
import { inScratchFolder } from './support/internals.js';
import { inOwnProcess } from './support/package.js';
import { expectThat } from './support/targets.js';

const MORE_PES = (128 / 32) ** 2;

async function measure(protect, out) {
  const generate = (size) =>
    inOwnProcess(
      `await api.generate('matmul', ${JSON.stringify({ protect, parameters: { rows: size, cols: size }, out })});`,
    );
  const [small, large, middle] = [await generate(32), await generate(128), await generate(64)];
  const lint = await execa('verilator', '--lint-only -Wall --top-module matmul -f files.f'.split(' '), { cwd: out });
  const [time, memory] = [large.seconds / small.seconds, large.megabytes / small.megabytes];
  expectThat(middle.seconds < lint.durationMs / 1000, `${protect} is generated sooner than it is linted`);
  expectThat(Math.max(time, memory) <= MORE_PES, `${protect} grows no faster than its PEs`);
  return [middle.seconds, lint.durationMs / 1000, time, memory].map((amount) => amount.toFixed(1));
}

export default {
  title: 'Time to generate',
  tables: [
    {
      method: `The seconds to generate a 64×64 \`matmul\`, start-up included, and for Verilator to lint it. The last two
        columns say how many times time and peak memory grow from 32×32 to 128×128, which has ${MORE_PES} times the PEs.`,
      headings: ['Scheme', 'Generate', 'Lint', 'Growth of time', 'Growth of memory'],
      rows: FLIP_SCHEMES.filter((scheme) => scheme !== 'none').map((scheme) => ({
        labels: [code(scheme)],
        scheme,
        measure: () => inScratchFolder((out) => measure(scheme, out)),
      })),
    },
  ],
};
