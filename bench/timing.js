// Fmax on an iCE40 HX8K, as the median of five placements.
import { synth } from '../dist/index.js';
import { expectThat, table } from './table.js';

const HAND_WRITTEN_MHZ = 85;

const row = table('Core', 'MHz', 'Unprotected');
async function measure(label, protect, parameters = {}) {
  const { fmax, unprotected } = await synth('matmul', { parameters, protect, target: 'ice40', seeds: 5 });
  row(label, fmax.toFixed(1), unprotected.fmax.toFixed(1));
  return { fmax, plain: unprotected.fmax };
}

for (const scheme of ['checksum', 'residue']) {
  const { fmax, plain } = await measure(`4×4, ${scheme}`, scheme);
  expectThat(fmax >= 0.93 * plain, `${scheme} keeps 0.93 of the plain Fmax`);
}
for (const scheme of ['checksum-correct', 'repair']) await measure(`2×2, ${scheme}`, scheme, { rows: 2, cols: 2 });
const { fmax } = await measure('4×4, pipeline=2', 'none', { pipeline: 2 });
expectThat(fmax >= (4 / 3) * HAND_WRITTEN_MHZ, 'pipelining beats the hand-written array by a third');
// With so little arithmetic the stall sets the pace, and the array still fits the device.
const large = await measure('16×16, width=2', 'none', { rows: 16, cols: 16, width: 2 });
expectThat(large.fmax > HAND_WRITTEN_MHZ, 'the stall of 256 PEs is quicker than one int8 PE');
