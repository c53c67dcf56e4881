import { verify } from '../src/index.js';
import { figure, labelOf } from './support/format.js';
import { pesOfFactorisation, planOf, protocolOf } from './support/internals.js';
import { FACTORISATIONS } from './support/matrices.js';
import { expectThat } from './support/targets.js';

const CASES = [
  ...Object.keys(FACTORISATIONS).map((name) => [name, { n: 4 }]),
  ['solve', { n: 4, interval: 4 }],
  ['solve', { n: 4, interval: 48 }],
  ['solve', { n: 16, array: 'plane' }],
  ['solve', { n: 16 }],
  ['solve', { n: 16, pes: 8 }],
  ['solve', { n: 67, pes: 8 }],
];

async function cycles(name, parameters) {
  const design = FACTORISATIONS[name](parameters);
  const { streams, period } = protocolOf(design).layout;
  expectThat((await verify(name, { parameters, sim: 'verilator' })).passed, 'the RTL keeps to its cycles');
  return [pesOfFactorisation(design), planOf(design).times.slot, streams.at(-1).latency, period].map(figure);
}

export default {
  title: 'Cycles of factorisations',
  tables: [
    {
      method: 'The cycles that each core declares. `verify` holds the RTL to the latency and the period, to the cycle.',
      headings: ['Design', 'PEs', 'Slot', 'Latency', 'Period'],
      rows: CASES.map((core) => ({ labels: [labelOf(...core)], measure: () => cycles(...core) })),
    },
  ],
};
