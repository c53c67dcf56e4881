import { synth } from '../src/index.js';
import { campaign, COUNTS, countsOf } from './support/campaigns.js';
import { code, figure, labelOf, overhead } from './support/format.js';
import { buildTarget, Jobs, protocolOf, Random } from './support/internals.js';
import { failureOf } from './support/play.js';
import { expectThat } from './support/targets.js';

const [BF16, E4M3, E5M2] = [{ type: 'bf16' }, { type: 'e4m3', sum: 'exact' }, { type: 'e5m2', sum: 'exact' }];
const GENERAL = ['parity', 'duplicate', 'ecc', 'tmr'];
const [MATRICES, SAMPLE, SEEDS] = [10_000, 200_000, 3];

const square = (side, settings) => ({ rows: side, cols: side, ...settings });
const rowFor = (settings, scheme, measure) => ({
  labels: [labelOf('matmul', settings), code(scheme)],
  scheme,
  measure,
});

/** With the most that the scheme may add, where there is a target. */
const AREAS = [
  [BF16, 'parity', 0.1],
  [BF16, 'residue', 0.45],
  [BF16, 'duplicate'],
  [{ ...BF16, flush: true }, 'residue'],
  [{ ...BF16, pipeline: 4 }, 'residue'],
  [{ type: 'fp16' }, 'residue'],
  [{ type: 'fp32' }, 'residue'],
  [{ type: 'e4m3' }, 'residue'],
  [E4M3, 'checksum', 0.25],
  [E5M2, 'checksum'],
  [{ type: 'fp16', sum: 'exact' }, 'checksum'],
];

async function area(settings, protect, most = Infinity) {
  const result = await synth('matmul', { parameters: square(16, settings), protect });
  expectThat(result.overhead.gates <= most, `${protect} adds at most ${100 * most}% to ${settings.type}`);
  return [figure(result.unprotected.resources.gates), overhead(result.overhead.gates)];
}

async function onFpga(settings) {
  const { resources } = await synth('matmul', { parameters: square(4, settings), target: 'xilinx' });
  const { fmax } = await synth('matmul', {
    parameters: { rows: 2, cols: 1, ...settings },
    target: 'ice40',
    seeds: SEEDS,
  });
  expectThat(resources.dsp <= 16, 'a PE takes at most one DSP block');
  return [...[resources.lut, resources.ff, resources.dsp].map(figure), fmax.toFixed(1)];
}

async function alarms(settings, protect) {
  const core = await buildTarget('matmul', { parameters: settings, protect });
  let [results, specials] = [0, 0];
  const maker = new Jobs(protocolOf(core), new Random(1), ({ shown }) => {
    results += shown.length;
    specials += shown.filter((bits) => ((bits >> 23n) & 0xffn) === 0xffn).length;
  });
  const failure = await failureOf(
    core,
    Array.from({ length: MATRICES }, () => maker.of(4)),
  );
  expectThat(failure === undefined, `no alarm under ${protect}`);
  return [figure(MATRICES), `${((100 * specials) / results).toFixed(1)}%`, failure ?? 'Exact, no alarm'];
}

async function flips(settings, protect) {
  const results = [];
  for (const dataflow of ['ws', 'os']) {
    const depth = dataflow === 'os' && settings.sum ? { maxDepth: 16 } : {};
    const parameters = square(2, { ...settings, dataflow, ...depth });
    results.push(await campaign('matmul', { parameters, protect, exhaustive: true, netlist: true }));
  }
  expectThat(protect === 'none' || results.every(({ covered, trials }) => covered === trials), 'every flip is covered');
  return countsOf(results);
}

async function rates(settings, protect) {
  const results = [];
  for (const model of ['lut', 'pin'])
    results.push(await campaign('matmul', { parameters: settings, protect, model, count: SAMPLE }));
  const share = ({ sensitivity }) => `${(100 * sensitivity.unflaggedShare).toFixed(3)}%`;
  const [lut] = results;
  return [
    lut.covered > 0 ? 'yes' : 'no',
    figure(lut.bits),
    figure(lut.sensitivity.unflaggedBits),
    ...results.map(share),
  ];
}

const UNDER_FAULTS = [
  ...['none', 'residue', ...GENERAL].map((scheme) => [BF16, scheme]),
  [{ ...BF16, pipeline: 4 }, 'residue'],
  ...['none', 'checksum', ...GENERAL].map((scheme) => [E4M3, scheme]),
  [E5M2, 'checksum'],
];

export default {
  title: 'Float arrays',
  tables: [
    {
      method: 'The [gate area](measuring.md#synth) of a `ws` array of 16×16, and what a scheme adds to it.',
      headings: ['Core', 'Scheme', 'Unprotected', 'Added'],
      rows: AREAS.map(([settings, scheme, most]) => rowFor(settings, scheme, () => area(settings, scheme, most))),
    },
    {
      method: `The cells are those of a 4×4 array in Yosys's synthesis for Xilinx. Fmax is that of two rows of one PE on an
        iCE40 HX8K, which has no DSP blocks, as the median of ${SEEDS} placements.`,
      headings: ['Core', 'LUT', 'FF', 'DSP', 'MHz'],
      rows: [...[0, 1, 2, 4, 6].map((pipeline) => ({ ...BF16, pipeline })), { ...E4M3, pipeline: 2 }].map(
        (settings) => ({
          labels: [labelOf('matmul', settings)],
          scheme: 'none',
          measure: () => onFpga(settings),
        }),
      ),
    },
    {
      method: `Products of 4×4 matrices, with [the testbench's values](floats.md#verify), go through the protected RTL in
        Verilator with no fault. Each result must equal the golden model's, and no alarm may rise.`,
      headings: ['Core', 'Scheme', 'Matrices', 'Infinite or NaN', 'Result'],
      rows: [
        ...[BF16, { ...BF16, pipeline: 6, flush: true }, { type: 'fp32' }, { type: 'e4m3', dataflow: 'os' }].map(
          (settings) => [settings, 'residue'],
        ),
        ...[E4M3, E5M2, { type: 'fp16', sum: 'exact', dataflow: 'os' }].map((settings) => [settings, 'checksum']),
      ].map(([settings, scheme]) => rowFor(settings, scheme, () => alarms(settings, scheme))),
    },
    {
      method: 'Every flip-flop of the netlist of a 2×2 array is flipped in every cycle, in `ws` and in `os`.',
      headings: ['Core', 'Scheme', ...COUNTS],
      rows: UNDER_FAULTS.map(([settings, scheme]) => rowFor(settings, scheme, () => flips(settings, scheme))),
    },
    {
      method: `The [unflagged](measuring.md#faults-in-luts-and-pins) LUT bits and pins of a 4×4 \`ws\` array, from
        ${figure(SAMPLE)} trials of each model. Where there is no guarantee, these rates are all that is known.`,
      headings: ['Core', 'Scheme', 'Guarantee', 'LUT bits', 'Unflagged', 'Its share', 'Unflagged pins'],
      rows: UNDER_FAULTS.map(([settings, scheme]) => rowFor(settings, scheme, () => rates(settings, scheme))),
    },
  ],
};
