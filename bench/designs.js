import { synth } from '../src/index.js';
import { areaCell, campaign, COUNTS, countsOf, FLIP_SCHEMES } from './support/campaigns.js';
import { code, figure, labelOf } from './support/format.js';

const SMALL = { rows: 3, cols: 3, width: 4 };
const LAYER = {
  ...SMALL,
  accumulate: 4,
  accumulateRows: 4,
  bias: true,
  biasWidth: 8,
  shift: 3,
  relu: true,
  outWidth: 4,
};
// A label, the design, its parameters, and the schemes to measure beside those that take any design.
const DESIGNS = [
  ['`matmul dataflow=hex`', 'matmul', { ...SMALL, dataflow: 'hex' }, 'checksum'],
  ['`matmul dataflow=linear`', 'matmul', { ...SMALL, dataflow: 'linear' }],
  ['`matmul` with a stage', 'matmul', LAYER, 'residue', 'checksum', 'checksum-correct'],
  ['`fir`', 'fir', {}, 'residue'],
  ['`fir form=two-way`', 'fir', { form: 'two-way' }, 'residue'],
  ['`edit-distance`', 'edit-distance', { length: 4, maxDepth: 15 }],
  ['`substring-distance`', 'substring-distance', { length: 4 }],
  ['`closure`', 'closure', {}],
];
// A netlist under tmr simulates so slowly that it is sampled.
const SAMPLE = 20_000;
const LARGER = [
  ['matmul', { rows: 8, cols: 8, dataflow: 'hex' }, 'checksum'],
  ['fir', { taps: 16 }, 'residue'],
];

async function measure(design, parameters, protect) {
  const options = { parameters, protect };
  const results = [await campaign(design, { ...options, exhaustive: true })];
  const extent = protect === 'tmr' ? { count: SAMPLE } : { exhaustive: true };
  if (protect !== 'none') results.push(await campaign(design, { ...options, netlist: true, ...extent }));
  return [areaCell(protect, await synth(design, options)), ...countsOf(results)];
}

export default {
  title: 'Other recurrences',
  tables: [
    {
      method: `Every flip-flop is flipped in every cycle, with mixed stalls, in the RTL and, under a scheme, in Yosys's
        netlist too. Under \`tmr\` the netlist has a sample of ${figure(SAMPLE)}. The products are 3×3 with \`width=4\`,
        and the stage has an accumulator, a bias, a shift, a ReLU and saturation. The other designs have 4 PEs, and
        \`closure\` has 16. Area is [gate area](measuring.md#synth).`,
      headings: ['Design', 'Scheme', 'Area', ...COUNTS],
      rows: DESIGNS.flatMap(([label, design, parameters, ...special]) =>
        FLIP_SCHEMES.filter((scheme) => ['none', 'duplicate', 'tmr', ...special].includes(scheme)).map((scheme) => ({
          labels: [label, code(scheme)],
          scheme,
          measure: () => measure(design, parameters, scheme),
        })),
      ),
    },
    {
      method: 'At those sizes much of the area is in the shell. Two of the schemes add less to a larger int8 core.',
      headings: ['Design', 'Scheme', 'Area'],
      rows: LARGER.map(([design, parameters, scheme]) => ({
        labels: [labelOf(design, parameters), code(scheme)],
        scheme,
        measure: async () => [areaCell(scheme, await synth(design, { parameters, protect: scheme }))],
      })),
    },
  ],
};
