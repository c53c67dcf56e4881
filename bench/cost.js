// The area of an int8 ws array under each scheme, and its Fmax.
import { synth } from '../dist/index.js';
import { figure, overhead, table } from './table.js';

const SCHEMES = ['none', 'checksum', 'duplicate'];
const measure = (protect, size, options) =>
  synth('matmul', { parameters: { rows: size, cols: size }, protect, ...options });

const row = table('Scheme', 'Gate area, 16×16', 'Gate area, 32×32', 'Xilinx LUT', 'FF', 'DSP', 'iCE40 MHz, 4×4');
for (const protect of SCHEMES) {
  const area = async (size) => {
    const result = await measure(protect, size);
    return protect === 'none' ? figure(result.resources.gates) : overhead(result.overhead.gates);
  };
  const { lut, ff, dsp } = (await measure(protect, 16, { target: 'xilinx' })).resources;
  const { fmax } = await measure(protect, 4, { target: 'ice40', seeds: 5 });
  row(protect, await area(16), await area(32), ...[lut, ff, dsp].map(figure), fmax?.toFixed(1) ?? 'does not fit');
}
