import { run, safety, synth } from '../src/index.js';
import { campaign, COUNTS, countsOf } from './support/campaigns.js';
import { figure, labelOf, overhead, percent } from './support/format.js';
import { metricText, Random } from './support/internals.js';
import { expectThat } from './support/targets.js';

const square = (size) => ({ rows: size, cols: size });

async function speed(size, busWidth, [m, n, k], isTarget) {
  const random = new Random(1);
  const matrix = (rows, columns) =>
    Array.from({ length: rows }, () => Array.from({ length: columns }, () => random.between(-128, 127)));
  const options = { parameters: { ...square(size), busWidth }, inputs: { a: matrix(m, k), b: matrix(k, n) } };
  const [plain, checked] = [
    await run('accelerator', options),
    await run('accelerator', { ...options, protect: 'checksum' }),
  ];
  const busy = (m * n * k) / size ** 2 / plain.cycles;
  expectThat(checked.cycles === plain.cycles, 'protection takes no cycle');
  if (isTarget) expectThat(busy >= 0.9, 'the PEs are busy in 90% of the cycles');
  return [figure(plain.cycles), figure(checked.cycles), percent(busy)];
}

async function area(size, protect) {
  const { resources, unprotected, overhead: added } = await synth('accelerator', { parameters: square(size), protect });
  if (size === 16 && protect === 'checksum') expectThat(added.gates <= 0.3, 'protection adds at most 30%');
  return [
    figure(unprotected.resources.gates),
    overhead(added.gates),
    ...[unprotected.resources, resources].map(({ ramBits }) => figure(ramBits)),
  ];
}

async function cells(protect) {
  const { resources, cells: types } = await synth('accelerator', { parameters: square(16), protect, target: 'xilinx' });
  const blocks = (types.RAMB36E1 ?? 0) + (types.RAMB18E1 ?? 0) / 2;
  const distributed = resources.ram - (types.RAMB36E1 ?? 0) - (types.RAMB18E1 ?? 0);
  return [resources.lut, resources.ff, resources.dsp, blocks, distributed].map(figure);
}

const SMALL = { ...square(2), busWidth: 32, tileRows: 2, tileDepth: 4, outstanding: 4 };
const CAMPAIGNS = [
  ['none', 'flips, RTL', { count: 20_000 }],
  ['checksum', 'flips, RTL', { count: 100_000 }],
  ['checksum', 'flips and upsets in the PEs, RTL, exhaustive', { sites: 'pe', exhaustive: true }],
  ['checksum', 'flips, netlist, exhaustive', { netlist: true, exhaustive: true }],
  ['none', 'LUT bits', { model: 'lut', count: 200_000 }],
  ['checksum', 'LUT bits', { model: 'lut', count: 200_000 }],
  ['checksum', 'stuck pins', { model: 'pin', count: 200_000 }],
];

async function injected(protect, options) {
  const result = await campaign('accelerator', { parameters: SMALL, protect, ...options });
  const escapes = (modules) => modules.reduce((sum, { outcomes }) => sum + outcomes.silent + outcomes.hung, 0);
  const inBuffers = escapes(result.byModule.filter(({ module }) => module.endsWith('_buffer')));
  return [...countsOf([result]), percent(result.outcomes.corrected / result.effective), figure(inBuffers)];
}

const TINY = { ...SMALL, ...square(1), tileDepth: 1, outstanding: 2 };
const WORKLOADS = 2;

async function metrics() {
  const result = await safety('accelerator', { parameters: TINY, protect: 'checksum', workloads: WORKLOADS });
  const [{ faults, classes, spfm, lfm, atBest }] = result.models;
  expectThat(result.passed, result.breaches[0]?.replay);
  const counts = [faults, classes.singlePoint, classes.latent, classes.unobserved].map(figure);
  return [...counts, ...[spfm, lfm, atBest.spfm].map(metricText)];
}

export default {
  title: 'The accelerator',
  tables: [
    {
      method: `The cycles from the start to the interrupt that [\`run accelerator\`](accelerator.md#run) gives for int32 results, with
        30 cycles of memory latency and otherwise default settings. Busy is the share of the PEs' cycles that have a term to add.`,
      headings: ['Array', 'Bus', 'm×n×k', 'Cycles', 'Under `checksum`', 'Busy'],
      rows: [
        [16, 64, [256, 256, 256], true],
        [16, 64, [64, 64, 64]],
        [16, 64, [128, 64, 1024]],
        [16, 256, [128, 64, 1024]],
        [16, 64, [1, 256, 256]],
        [8, 64, [128, 128, 128]],
      ].map((row) => ({
        labels: [`${row[0]}×${row[0]}`, String(row[1]), row[2].join('×')],
        measure: () => speed(...row),
      })),
    },
    {
      method:
        'The [gate area](measuring.md#synth) outside RAM of the whole block, with default settings, and the bits of its RAM.',
      headings: ['Array', 'Scheme', 'Unprotected', 'Added', 'RAM bits', 'Protected'],
      rows: [
        [8, 'checksum'],
        [16, 'checksum'],
        [16, 'residue'],
      ].map(([size, scheme]) => ({
        labels: [`${size}×${size}`, labelOf(scheme)],
        scheme,
        measure: () => area(size, scheme),
      })),
    },
    {
      method: "The 16×16 block in Yosys's synthesis for the Xilinx 7 series.",
      headings: ['Scheme', 'LUT', 'FF', 'DSP', 'Block RAM of 36 kbit', 'Cells of distributed RAM'],
      rows: ['none', 'checksum'].map((scheme) => ({ labels: [labelOf(scheme)], scheme, measure: () => cells(scheme) })),
    },
    {
      method: `[Campaigns](accelerator.md#faults) on a block with \`${Object.entries(SMALL)
        .map((entry) => entry.join('='))
        .join(' ')}\`. The
        last two columns are the corrected trials' share of those that had any effect, and the silent or hung ones in the buffers.`,
      headings: ['Scheme', 'Faults', ...COUNTS, 'Corrected', 'In buffers'],
      rows: CAMPAIGNS.map(([scheme, faults, options]) => ({
        labels: [labelOf(scheme), faults],
        scheme,
        measure: () => injected(scheme, options),
      })),
    },
    {
      method: `[\`safety\`](safety.md) with ${WORKLOADS} workloads, for the stuck pins of ${labelOf('accelerator', TINY)}.`,
      headings: ['Scheme', 'Faults', 'Single-point', 'Latent', 'Unobserved', 'SPFM', 'LFM', 'SPFM at best'],
      rows: [{ labels: [labelOf('checksum')], scheme: 'checksum', measure: metrics }],
    },
  ],
};
