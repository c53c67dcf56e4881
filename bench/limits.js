import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { code, figure, labelOf } from './support/format.js';
import { inScratchFolder } from './support/internals.js';
import { inOwnProcess } from './support/package.js';
import { expectThat } from './support/targets.js';

const [SECONDS, MEGABYTES, AT_ONCE] = [120, 3000, 10];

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
];

const megabytesIn = (folder) =>
  readdirSync(folder).reduce((total, name) => total + statSync(join(folder, name)).size / 1e6, 0);

async function measure(design, options) {
  const {
    result: refused,
    seconds,
    megabytes,
  } = await inOwnProcess(`
    return api.generate('${design}', ${JSON.stringify(options)}).then(
      () => false,
      (error) => error instanceof api.UsageError || Promise.reject(error),
    );`);
  expectThat(seconds <= (refused ? AT_ONCE : SECONDS) && megabytes <= MEGABYTES, 'the limits of time and memory');
  return [figure(seconds), figure(megabytes), refused ? 'refused' : megabytesIn(join(options.out, 'rtl')).toFixed(1)];
}

export default {
  title: 'Largest cores',
  tables: [
    {
      method: `Every design is generated at its [limits](cores.md#size-limits), testbench included. It must take at most
        ${SECONDS} seconds and ${figure(MEGABYTES)} MB, or be refused within ${AT_ONCE} seconds.`,
      headings: ['Core', 'Scheme', 'Seconds', 'Peak MB', 'MB of Verilog'],
      rows: CASES.map(([design, parameters, protect = 'none']) => ({
        labels: [labelOf(design, parameters), code(protect)],
        scheme: protect,
        measure: () => inScratchFolder((out) => measure(design, { parameters, protect, out })),
      })),
    },
  ],
};
