import { campaign, COUNTS, countsOf } from './support/campaigns.js';
import { figure } from './support/format.js';
import { Random } from './support/internals.js';
import { expectThat } from './support/targets.js';

const random = new Random(1);
const matrix = (rows, columns) =>
  Array.from({ length: rows }, () => Array.from({ length: columns }, () => BigInt.asIntN(8, random.bits(8))));

const ownColumnOnly = ({ sound }) => expectThat(sound.corrected === 0, 'a fault costs its own column alone');
const noSpareSpent = ({ struck, sound }) =>
  expectThat(struck.corrected + sound.corrected === 0, 'a transient spends no spare');

const STUCK = { model: 'stuck', sites: 'pe', exhaustive: true };
const IN_TURN = { model: 'stuck', sites: 'pe', count: 50_000, apart: 300 };
const changing = { a: matrix(4, 4), b: matrix(4, 600) };
const steady = { a: matrix(150, 4), b: matrix(4, 16) };
const CASES = [
  ['Stuck in a PE', STUCK, ownColumnOnly],
  ['Stuck in a PE, degraded', { ...STUCK, without: [0, 3] }, ownColumnOnly],
  ['Stuck in a PE, `os`', { ...STUCK, parameters: { dataflow: 'os', maxDepth: 16 } }, ownColumnOnly],
  ['Flip or upset in a PE', { sites: 'pe', exhaustive: true }, noSpareSpent],
  ['Flip anywhere', { exhaustive: true }],
  ['Flip anywhere, netlist', { exhaustive: true, netlist: true }],
  ['3 stuck in turn, 150 sets of weights', { ...IN_TURN, faults: 3, inputs: changing }],
  ['6 stuck in turn, 150 sets of weights', { ...IN_TURN, faults: 6, inputs: changing }],
  ['3 stuck in turn, 4 sets of weights', { ...IN_TURN, faults: 3, inputs: steady }],
];

async function measure(options, check) {
  const result = await campaign('matmul', { protect: 'repair', ...options });
  const named = result.byNaming.fault_map;
  check?.(named);
  return [...countsOf([result]), figure(Object.values(named.sound).reduce((sum, some) => sum + some))];
}

export default {
  title: 'Campaigns on repair',
  tables: [
    {
      method: `An int8 4×4 \`matmul\` under \`repair\`. The rows with one fault try every bit in every cycle. The others are
        samples, with the faults ${IN_TURN.apart} cycles apart.`,
      headings: ['Faults', ...COUNTS, 'A sound column lost'],
      rows: CASES.map(([label, options, check]) => ({
        labels: [label],
        scheme: 'repair',
        measure: () => measure(options, check),
      })),
    },
  ],
};
