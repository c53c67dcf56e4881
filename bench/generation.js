// How long generating takes against Verilator's lint, and how it grows with the array.
import { execa } from 'execa';
import { inScratchFolder } from '../dist/base/scratch.js';
import { SCHEMES } from './schemes.js';
import { expectThat, table } from './table.js';

const LIBRARY = JSON.stringify(new URL('../dist/index.js', import.meta.url).href);
const MORE_PES = (128 / 32) ** 2;

async function seconds(work) {
  const start = performance.now();
  return { result: await work(), seconds: (performance.now() - start) / 1000 };
}

/** In a process of its own, start-up included. Its result is its peak memory. */
function generate(protect, size, out) {
  const program = `
    const { generate } = await import(${LIBRARY});
    await generate('matmul', ${JSON.stringify({ protect, parameters: { rows: size, cols: size }, out })});
    console.log(process.resourceUsage().maxRSS);`;
  return seconds(async () => Number((await execa(process.execPath, ['--input-type=module', '-e', program])).stdout));
}

const row = table('Scheme', 'Generate 64×64', 'Lint it', 'Time, 128×128 over 32×32', 'Memory');
for (const protect of SCHEMES.filter((scheme) => scheme !== 'none')) {
  await inScratchFolder(async (cwd) => {
    const [small, large] = [await generate(protect, 32, cwd), await generate(protect, 128, cwd)];
    const middle = await generate(protect, 64, cwd);
    const lint = await seconds(() =>
      execa('verilator', '--lint-only -Wall --top-module matmul -f files.f'.split(' '), { cwd }),
    );
    const [time, memory] = [large.seconds / small.seconds, large.result / small.result];
    row(protect, `${middle.seconds.toFixed(1)} s`, `${lint.seconds.toFixed(1)} s`, time.toFixed(1), memory.toFixed(1));
    expectThat(middle.seconds < lint.seconds, `${protect} is generated sooner than it is linted`);
    expectThat(Math.max(time, memory) <= MORE_PES, `${protect} grows no faster than its PEs`);
  });
}
