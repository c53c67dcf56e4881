// Every flip in every cycle of each design other than the meshes, and of an output stage, with what the scheme costs.
import { inject, synth } from '../dist/index.js';
import { SCHEMES } from './schemes.js';
import { expectThat, figure, labelOf, overhead, table, totalOf } from './table.js';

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
const DESIGNS = [
  ['matmul', { ...SMALL, dataflow: 'hex' }, 'checksum'],
  ['matmul', { ...SMALL, dataflow: 'linear' }],
  ['matmul', LAYER, 'residue', 'checksum', 'checksum-correct'],
  ['fir', {}, 'residue'],
  ['fir', { form: 'two-way' }, 'residue'],
  ['edit-distance', { length: 4, maxDepth: 15 }],
  ['substring-distance', { length: 4 }],
  ['closure', {}],
];
// A netlist under tmr is so slow to strike that it is sampled.
const SAMPLE = 20_000;

const OUTCOMES = ['silent', 'hung', 'detected', 'falseAlarm', 'corrected', 'masked'];
const row = table('Design', 'Scheme', 'Area', 'Trials', ...OUTCOMES);
// SETS, a pattern, chooses among them.
for (const [design, parameters, ...special] of DESIGNS) {
  if (!new RegExp(process.env.SETS ?? '').test(labelOf(design, parameters))) continue;
  for (const protect of SCHEMES.filter((scheme) => ['none', 'duplicate', 'tmr', ...special].includes(scheme))) {
    const options = { parameters, protect };
    const results = [await inject(design, { ...options, exhaustive: true })];
    if (protect !== 'none')
      results.push(
        await inject(design, {
          ...options,
          netlist: true,
          ...(protect === 'tmr' ? { count: SAMPLE } : { exhaustive: true }),
        }),
      );
    const area = await synth(design, options);
    const total = (of) => figure(totalOf(results, of));
    row(
      labelOf(design, parameters),
      protect,
      protect === 'none' ? figure(area.resources.gates) : overhead(area.overhead.gates),
      total(({ trials }) => trials),
      ...OUTCOMES.map((name) => total(({ outcomes }) => outcomes[name])),
    );
    for (const { passed, breaches } of results) expectThat(passed, breaches[0]?.replay);
  }
}
