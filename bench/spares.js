// What it costs to survive permanent faults: area, pauses and throughput, and how much a self-test finds.
import { coverage, synth } from '../dist/index.js';
import { flip, pulse, scenario, stick } from '../test/support/scenario.js';
import { expectThat, figure, labelOf, overhead, table } from './table.js';

const square = (size, rest = {}) => ({ rows: size, cols: size, ...rest });
const areaOf = async (design, protect, parameters) => (await synth(design, { protect, parameters })).overhead.gates;

async function repairRow(size, settings) {
  const options = { protect: 'repair', parameters: square(size, settings) };
  const play = async (events, beats = size) => {
    const run = await scenario(options, { cycles: 45 * size + 200, events, beats });
    expectThat(run.wrong.length === 0 && run.ports.at(-1).error === 0n, 'every result is right');
    return run;
  };
  const strikes = [flip, (net) => stick(net, 1), (net) => stick(net, 1)];
  const pauses = [];
  // With no spare, a stuck bit is followed by half rate, from which its pause cannot be told.
  const nets = settings.spares === 0 ? ['b_q[0]'] : ['b_q[0]', 'a_q[0]', 'c_q[0]'];
  for (const [index, net] of nets.entries()) {
    // A job's length of cycles in which to strike, since the wait for the weights depends on the moment.
    const runs = [];
    for (const step of [0, 1, 2, 3])
      runs.push(
        await play([[4 * size + Math.floor((step * size) / 4), strikes[index](`engine.array.mesh.pe_1_2.${net}`)]]),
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
    ...strikes.map((_, index) => pauses[index] ?? ''),
    layout.pause,
    ...rates.map((rate) => rate.toFixed(2)),
  ];
}

let row = table(
  'repair',
  'Area',
  'Latency',
  'Flip',
  'Stuck operand',
  'Stuck sum',
  'Declared',
  'Degraded, short',
  'long',
);
for (const [size, settings = {}] of [[4], [8], [16], [16, { spares: 0 }], [16, { spares: 2 }], [16, { block: 4 }]])
  row(labelOf(`${size}×${size}`, settings), ...(await repairRow(size, settings)));
row('32×32', overhead(await areaOf('matmul', 'repair', square(32))));

console.log();
row = table('Scheme', 'Design', 'Area');
for (const [protect, design, parameters] of [
  ['self-test', 'matmul', square(16)],
  ['self-test', 'matmul', square(16, { decoder: 'bgm' })],
  ['self-test', 'matmul', square(16, { tester: 'shared' })],
  ['repair+self-test', 'matmul', square(16)],
  ['module-spares', 'matmul', square(16)],
  ['module-spares+self-test', 'matmul', square(16)],
  ['hosted-checks', 'matmul', square(16)],
  ['bypass', 'fir', { taps: 16 }],
  ['bypass+self-test', 'fir', { taps: 16, tester: 'shared' }],
])
  row(protect, labelOf(design, parameters), overhead(await areaOf(design, protect, parameters)));

console.log();
row = table('Self-test at 4×4', 'Cycles, sound', 'Two faults', 'Declared');
for (const decoder of ['pmc', 'bgm']) {
  const busy = async (pes) => {
    const events = pes.map((pe) => [0, stick(`engine.core.mesh.${pe}.c_q[0]`, 1)]);
    const { ports, layout } = await scenario(
      { protect: 'self-test', parameters: { decoder } },
      { cycles: 4500, events },
    );
    return { cycles: ports.filter(({ self_test_busy }) => self_test_busy).length, declared: layout.pause };
  };
  const [sound, faulty] = [await busy([]), await busy(['pe_0_1', 'pe_3_2'])];
  row(decoder, ...[sound.cycles, faulty.cycles, faulty.declared].map(figure));
}

console.log();
row = table('PE of', 'Faults', 'Redundant', 'Detected', 'Coverage');
for (const [design, parameters] of [
  ['matmul', {}],
  ['matmul', { patterns: 128 }],
  ['matmul', { signed: false }],
  ['matmul', { width: 16 }],
  ['matmul', { dataflow: 'os' }],
  ['fir', {}],
]) {
  for (const pe of (await coverage(design, { protect: 'self-test', parameters })).pes) {
    const share = `${(100 * pe.coverage).toFixed(2)}%`;
    row(labelOf(design, parameters), ...[pe.faults, pe.redundant, pe.detected].map(figure), share);
    expectThat(parameters.patterns || pe.coverage >= 0.99, 'the self-test finds 99% of what can be found');
  }
}
