import { synth } from '../src/index.js';
import { campaign, COUNTS, countsOf } from './support/campaigns.js';
import { figure, labelOf } from './support/format.js';

const IMAGE = { imageWidth: 640, channels: 3, filters: 8 };
const CORES = [
  ['conv2d', IMAGE, 'none'],
  ['conv2d', IMAGE, 'checksum'],
  ...[{}, { symmetric: true }, { decimate: 4 }, { interpolate: 4 }].map((form) => [
    'fir',
    { taps: 32, width: 16, ...form },
    'none',
  ]),
];

async function cells(design, parameters, protect) {
  const { resources, cells: types } = await synth(design, { parameters, protect, target: 'xilinx' });
  return [resources.lut, resources.ff, resources.dsp, (types.RAMB36E1 ?? 0) + (types.RAMB18E1 ?? 0) / 2].map(figure);
}

const SMALL = { imageWidth: 11, kernelHeight: 2, kernelWidth: 2, width: 2 };
const CAMPAIGNS = [
  ['none', 'flips, netlist, exhaustive', { netlist: true, exhaustive: true }],
  ['checksum', 'flips, netlist, exhaustive', { netlist: true, exhaustive: true }],
  ['checksum', 'LUT bits', { model: 'lut', count: 200_000 }],
];

async function injected(protect, options) {
  const result = await campaign('conv2d', { parameters: SMALL, protect, ...options });
  const buffers = result.byModule.filter(({ module }) => module.includes('line_buffers'));
  return [
    ...countsOf([result]),
    figure(buffers.reduce((sum, { outcomes }) => sum + outcomes.silent + outcomes.hung, 0)),
  ];
}

export default {
  title: 'Convolutions',
  tables: [
    {
      method: "Cores in Yosys's synthesis for the Xilinx 7 series.",
      headings: ['Core', 'Scheme', 'LUT', 'FF', 'DSP', 'Block RAM of 36 kbit'],
      rows: CORES.map(([design, parameters, scheme]) => ({
        labels: [labelOf(design, parameters), labelOf(scheme)],
        scheme,
        measure: () => cells(design, parameters, scheme),
      })),
    },
    {
      method: `Campaigns on ${labelOf('conv2d', SMALL)}. The last column has the silent or hung trials in the line buffers, which a
        campaign's netlist builds from LUTs.`,
      headings: ['Scheme', 'Faults', ...COUNTS, 'In buffers'],
      rows: CAMPAIGNS.map(([scheme, faults, options]) => ({
        labels: [labelOf(scheme), faults],
        scheme,
        measure: () => injected(scheme, options),
      })),
    },
  ],
};
