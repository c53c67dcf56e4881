// Every design at its stated limits: it must generate within two minutes and 3 GB, or be refused at once.
// SETS, a pattern, chooses among them.
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { inScratchFolder } from '../dist/base/scratch.js';
import { expectThat, figure, labelOf, table } from './table.js';

const LIBRARY = JSON.stringify(new URL('../dist/index.js', import.meta.url).href);
const [SECONDS, MEGABYTES, AT_ONCE] = [120, 3000, 10];

const nameOf = (design, parameters, protect) => labelOf(design, { ...parameters, ...(protect && { protect }) });

const CASES = [
  ['matmul', { rows: 256, cols: 256 }],
  ['matmul', { rows: 1024, cols: 64 }],
  ['matmul', { rows: 1, cols: 1024 }],
  ['matmul', { rows: 256, cols: 256, dataflow: 'os' }],
  ['matmul', { rows: 128, cols: 128, dataflow: 'hex' }],
  ['matmul', { rows: 38, cols: 38, dataflow: 'linear' }],
  ['matmul', { rows: 1024, cols: 1024 }],
  ['matmul', { rows: 64, cols: 1024 }],
  ['matmul', { rows: 200, cols: 200 }, 'tmr'],
  ['matmul', { rows: 174, cols: 174 }, 'self-test'],
  ['matmul', { rows: 256, cols: 256 }, 'checksum-correct'],
  ['matmul', { rows: 256, cols: 256 }, 'module-spares'],
  ['matmul', { rows: 256, cols: 256 }, 'recompute'],
  ['matmul', { rows: 256, cols: 256 }, 'tmr'],
  ['matmul', { accumulate: 65535, accumulateRows: 65536, bias: true, shift: 8, outWidth: 8 }],
  ['matadd', { cols: 1024, width: 24 }],
  ['vecmat', { cols: 1024 }],
  ['fir', { taps: 1024, width: 64 }],
  ['edit-distance', { length: 1024, maxDepth: 2 ** 20 }],
  ['substring-distance', { length: 1024 }],
  ['closure', { n: 127 }],
  ['solve', { n: 322 }],
  ['lu', { n: 256, array: 'plane' }],
  ['faddeev', { n: 203, rhs: 203 }],
  ['cholesky', { n: 322 }],
  ['qr', { n: 255 }],
  ['dft', { n: 1024 }],
  ['dft', { n: 1021 }],
  ['relaxation', { rows: 128, cols: 128, sweeps: 127 }],
  ['stack', { depth: 3072, width: 1024 }],
  ['priority-queue', { depth: 4095, width: 64, payload: 1024 }],
  ['priority-queue', { depth: 4095, form: 'ram' }],
  ['arbiter', { n: 1024 }],
  ['programmable', { rows: 10, cols: 10 }],
].filter((core) => new RegExp(process.env.SETS ?? '').test(nameOf(...core)));

const megabytesIn = (folder) =>
  readdirSync(folder).reduce((total, name) => total + statSync(join(folder, name)).size / 1e6, 0);

const row = table('Core', 'Seconds', 'Peak MB', 'MB of Verilog');
for (const [design, parameters, protect] of CASES) {
  await inScratchFolder(async (out) => {
    const program = `
      const { generate, UsageError } = await import(${LIBRARY});
      const refusal = await generate('${design}', ${JSON.stringify({ parameters, protect, out })}).then(
        () => undefined,
        (error) => (error instanceof UsageError ? error.message : Promise.reject(error)),
      );
      console.log(JSON.stringify({ refusal, peak: process.resourceUsage().maxRSS / 1024 }));`;
    const { stdout, durationMs } = await execa(process.execPath, ['--input-type=module', '-e', program]);
    const [{ refusal, peak }, seconds, label] = [
      JSON.parse(stdout),
      durationMs / 1000,
      nameOf(design, parameters, protect),
    ];
    row(label, figure(seconds), figure(peak), refusal?.split('\n')[0] ?? megabytesIn(join(out, 'rtl')).toFixed(1));
    expectThat(seconds <= (refusal ? AT_ONCE : SECONDS) && peak <= MEGABYTES, `${label} is within its time and memory`);
  });
}
