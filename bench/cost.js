// The area of an int8 ws array under each scheme.
import { synth } from '../dist/index.js';
import { SCHEMES } from './schemes.js';
import { expectThat, figure, overhead, table } from './table.js';

const SIZES = [16, 32];
// The gate area of a hand-written array with no registered ports, and how much each core may add.
const HAND_WRITTEN = [1_383_486, 5_641_502];
const TARGETS = { none: [0.05, 0.05], checksum: [0.12, 0.07], residue: [0.08, 0.06], 'checksum-correct': [0.5, 0.4] };

const measure = (protect, size, options) =>
  synth('matmul', { parameters: { rows: size, cols: size }, protect, ...options });

const row = table('Scheme', 'Gate area, 16×16', 'Gate area, 32×32', 'Xilinx LUT', 'FF', 'DSP');
for (const protect of SCHEMES) {
  const areas = [];
  for (const [index, size] of SIZES.entries()) {
    const result = await measure(protect, size);
    const { gates } = result.resources;
    const added = protect === 'none' ? gates / HAND_WRITTEN[index] - 1 : result.overhead.gates;
    areas.push(protect === 'none' ? `${figure(gates)} (${(1 + added).toFixed(3)} of hand-written)` : overhead(added));
    expectThat(added <= (TARGETS[protect]?.[index] ?? Infinity), `the area of ${protect} at ${size}×${size}`);
  }
  const { lut, ff, dsp } = (await measure(protect, 16, { target: 'xilinx' })).resources;
  row(protect, ...areas, ...[lut, ff, dsp].map(figure));
}
