import { coverage, synth } from '../src/index.js';
import { flip, pulse, scenario, stick } from '../test/support/scenario.js';
import { code, figure, labelOf, overhead } from './support/format.js';
import { expectThat } from './support/targets.js';

const square = (size, rest = {}) => ({ rows: size, cols: size, ...rest });
const areaOf = async (design, protect, parameters) => (await synth(design, { protect, parameters })).overhead.gates;

async function repairRow(size, settings) {
  const options = { protect: 'repair', parameters: square(size, settings) };
  const play = async (events, beats = size) => {
    const run = await scenario(options, { cycles: 45 * size + 200, events, beats });
    expectThat(run.wrong.length === 0 && run.ports.at(-1).error === 0n, 'every result is right');
    return run;
  };
  const faults = [flip, (net) => stick(net, 1), (net) => stick(net, 1)];
  const pauses = [];
  // With no spare, a stuck bit is followed by half rate, from which its pause cannot be told.
  const nets = settings.spares === 0 ? ['b_q[0]'] : ['b_q[0]', 'a_q[0]', 'c_q[0]'];
  for (const [index, net] of nets.entries()) {
    // The fault comes at four moments in a job, since the wait for the weights depends on the moment.
    const runs = [];
    for (const step of [0, 1, 2, 3])
      runs.push(
        await play([[4 * size + Math.floor((step * size) / 4), faults[index](`engine.array.mesh.pe_1_2.${net}`)]]),
      );
    pauses.push(Math.max(...runs.map(({ lost }) => lost)));
  }
  const map = 2 ** ((settings.spares ?? 1) + 1) - 1;
  const degraded = [[0, 'jobs = 0;'], ...pulse(1, 'fault_map_load', `fault_map_in = ${map};`), [9, 'jobs = 1000;']];
  const rates = [];
  for (const beats of [size, 4 * size]) {
    const { rate, ports } = await play(degraded, beats);
    rates.push(rate(ports.length - 32 * size, ports.length));
  }
  const { layout } = await play([]);
  expectThat(Math.max(...pauses) <= layout.pause, 'no pause is longer than the declared one');
  const area = await areaOf('matmul', 'repair', options.parameters);
  expectThat(size !== 16 || Object.keys(settings).length > 0 || area <= 0.7, 'repair is at most 1.7 times plain');
  return [
    overhead(area),
    layout.streams.at(-1).latency,
    ...faults.map((_, index) => pauses[index] ?? ''),
    layout.pause,
    ...rates.map((rate) => rate.toFixed(2)),
  ];
}

async function testCycles(decoder) {
  const busy = async (pes) => {
    const events = pes.map((pe) => [0, stick(`engine.core.mesh.${pe}.c_q[0]`, 1)]);
    const { ports, layout } = await scenario(
      { protect: 'self-test', parameters: { decoder } },
      { cycles: 4500, events },
    );
    return { cycles: ports.filter(({ self_test_busy }) => self_test_busy).length, declared: layout.pause };
  };
  const [sound, faulty] = [await busy([]), await busy(['pe_0_1', 'pe_3_2'])];
  return [sound.cycles, faulty.cycles, faulty.declared].map(figure);
}

async function faultCoverage(design, parameters) {
  const { pes } = await coverage(design, { protect: 'self-test', parameters });
  expectThat(
    parameters.patterns || pes.every((pe) => pe.coverage >= 0.99),
    'the self-test finds 99% of what can be found',
  );
  const each = (cell) => pes.map(cell).join(' / ');
  return [
    ...['faults', 'redundant', 'detected'].map((count) => each((pe) => figure(pe[count]))),
    each((pe) => `${(100 * pe.coverage).toFixed(2)}%`),
  ];
}

const REPAIRED = [[4], [8], [16], [16, { spares: 0 }], [16, { spares: 2 }], [16, { block: 4 }]];
const AREAS = [
  ['repair', 'matmul', square(32)],
  ['self-test', 'matmul', square(16)],
  ['self-test', 'matmul', square(16, { decoder: 'bgm' })],
  ['self-test', 'matmul', square(16, { tester: 'shared' })],
  ['repair+self-test', 'matmul', square(16)],
  ['module-spares', 'matmul', square(16)],
  ['module-spares+self-test', 'matmul', square(16)],
  ['hosted-checks', 'matmul', square(16)],
  ['bypass', 'fir', { taps: 16 }],
  ['bypass+self-test', 'fir', { taps: 16, tester: 'shared' }],
];
const COVERED = [
  ['matmul', {}],
  ['matmul', { patterns: 128 }],
  ['matmul', { signed: false }],
  ['matmul', { width: 16 }],
  ['matmul', { dataflow: 'os' }],
  ['fir', {}],
];

export default {
  title: 'Cost of repair, spares and self-test',
  tables: [
    {
      method: `\`repair\` on an int8 \`ws\` array. Area is [gate area](measuring.md#synth) over the plain core's. A pause is
        the most cycles without a result that one fault cost in Icarus, over four moments in a job, and the header
        declares its bound. The rate is in beats a cycle once the spares have run out, for packets of one and of four
        times the rows.`,
      headings: [
        'Array',
        'Area',
        'Latency',
        'Pause: flip',
        'stuck operand',
        'stuck sum',
        'declared',
        'Rate: short',
        'long',
      ],
      rows: REPAIRED.map(([size, settings = {}]) => ({
        labels: [labelOf(`${size}×${size}`, settings)],
        scheme: 'repair',
        measure: () => repairRow(size, settings),
      })),
    },
    {
      method: 'The gate area that each scheme adds to other int8 cores.',
      headings: ['Scheme', 'Design', 'Area'],
      rows: AREAS.map(([scheme, design, parameters]) => ({
        labels: [code(scheme), labelOf(design, parameters)],
        scheme,
        measure: async () => [overhead(await areaOf(design, scheme, parameters))],
      })),
    },
    {
      method: 'The cycles that a self-test takes on a 4×4 `matmul`.',
      headings: ['Decoder', 'No fault', 'Two faulty PEs', 'Declared bound'],
      rows: ['pmc', 'bgm'].map((decoder) => ({
        labels: [code(decoder)],
        scheme: 'self-test',
        measure: () => testCycles(decoder),
      })),
    },
    {
      method:
        'The stuck-at faults that the self-test finds in each kind of PE, as [`coverage`](repair.md#self-test) counts them.',
      headings: ['PE of', 'Faults', 'Redundant', 'Detected', 'Coverage'],
      rows: COVERED.map((core) => ({
        labels: [labelOf(...core)],
        scheme: 'self-test',
        measure: () => faultCoverage(...core),
      })),
    },
  ],
};
