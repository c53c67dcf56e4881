// Campaigns on an int8 4×4 array under repair: every single fault, and then samples of several in turn.
import { Random } from '../dist/base/random.js';
import { inject } from '../dist/index.js';
import { expectThat, figure, table } from './table.js';

const OUTCOMES = ['silent', 'hung', 'detected', 'falseAlarm', 'corrected', 'masked'];
const row = table('Faults', 'Trials', ...OUTCOMES, 'A sound column lost');

const random = new Random(1);
const matrix = (rows, columns) =>
  Array.from({ length: rows }, () => Array.from({ length: columns }, () => BigInt.asIntN(8, random.bits(8))));

async function measure(label, options) {
  const { trials, outcomes, byNaming, passed, breaches } = await inject('matmul', { protect: 'repair', ...options });
  const blamed = Object.values(byNaming.fault_map.sound).reduce((sum, some) => sum + some);
  row(label, ...[trials, ...OUTCOMES.map((name) => outcomes[name]), blamed].map(figure));
  expectThat(passed, breaches[0]?.replay);
  return byNaming.fault_map;
}

const stuck = { model: 'stuck', sites: 'pe' };
for (const [label, options] of [
  ['Stuck in a PE', {}],
  ['The same, degraded', { without: [0, 3] }],
  ['The same, os', { parameters: { dataflow: 'os', maxDepth: 16 } }],
]) {
  const { sound } = await measure(label, { ...stuck, exhaustive: true, ...options });
  expectThat(sound.corrected === 0, 'a fault costs its own column alone');
}
const { struck, sound } = await measure('Flip or upset in a PE', { sites: 'pe', exhaustive: true });
expectThat(struck.corrected + sound.corrected === 0, 'a transient spends no spare');
await measure('Flip anywhere', { exhaustive: true });
await measure('The same, netlist', { exhaustive: true, netlist: true });

const inTurn = { ...stuck, count: 50_000, apart: 300 };
const changing = { a: matrix(4, 4), b: matrix(4, 600) };
await measure('3 stuck in turn, 150 sets of weights', { ...inTurn, faults: 3, inputs: changing });
await measure('6 stuck in turn, 150 sets of weights', { ...inTurn, faults: 6, inputs: changing });
await measure('3 stuck in turn, 4 sets of weights', {
  ...inTurn,
  faults: 3,
  inputs: { a: matrix(150, 4), b: matrix(4, 16) },
});
