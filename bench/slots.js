// The cycles of each array. verify holds the RTL to the latency and the period, to the cycle.
import { verify } from '../dist/index.js';
import { FACTORISATIONS } from './matrices.js';
import { expectThat, figure, labelOf, table } from './table.js';

const CASES = [
  ...Object.keys(FACTORISATIONS).map((name) => [name, { n: 4 }]),
  ['solve', { n: 4, interval: 4 }],
  ['solve', { n: 4, interval: 48 }],
  ['solve', { n: 16, array: 'plane' }],
  ['solve', { n: 16 }],
  ['solve', { n: 16, pes: 8 }],
  ['solve', { n: 67, pes: 8 }],
];

const row = table('Design', 'PEs', 'Slot', 'Latency', 'Period');
for (const [name, parameters] of CASES) {
  const { steps, protocol } = FACTORISATIONS[name](parameters).blueprint;
  const { passed } = await verify(name, { parameters, sim: 'verilator' });
  const { streams, period } = protocol.layout;
  const label = labelOf(name, parameters);
  row(`\`${label}\``, steps.arrangement.pes, ...[steps.plan.times.slot, streams.at(-1).latency, period].map(figure));
  expectThat(passed, `${label} keeps to its cycles`);
}
