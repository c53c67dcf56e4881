// Single flips in every flip-flop, for each scheme. A row sums the campaigns of one set.
import { inject } from '../dist/index.js';
import { fullCross } from '../test/support/pairwise.js';
import { SCHEMES } from './schemes.js';
import { expectThat, figure, table, totalOf } from './table.js';

const dataflow = ['ws', 'os', 'is'];
const stalls = ['short', 'long'];
const SMALL = [{ rows: 1, cols: 1 }, { rows: 3, cols: 1 }, { rows: 1, cols: 3 }, { width: 1 }];

const exhaustive = (shapes, netlist) =>
  fullCross({ shape: shapes, dataflow, stalls }).map(({ shape, dataflow, stalls }) => ({
    parameters: { ...shape, dataflow },
    stalls,
    netlist,
    exhaustive: true,
  }));

const SETS = {
  '4×4 RTL': exhaustive([{}], false),
  '4×4 netlist': exhaustive([{}], true),
  'small RTL': exhaustive(SMALL, false),
  'small netlists': exhaustive(SMALL, true),
  '16×16 RTL sample': [{ parameters: { rows: 16, cols: 16 }, count: 1_000_000 }],
};

// SETS, a pattern, chooses among them.
const CHOSEN = Object.keys(SETS).filter((set) => new RegExp(process.env.SETS ?? '').test(set));

const OUTCOMES = ['silent', 'hung', 'detected', 'falseAlarm', 'corrected', 'masked'];
const row = table('Scheme', 'Set', 'Trials', ...OUTCOMES);

async function measure(label, set, protect, settings = {}) {
  const results = [];
  for (const options of SETS[set]) {
    results.push(await inject('matmul', { ...options, protect, parameters: { ...options.parameters, ...settings } }));
  }
  const total = (of) => totalOf(results, of);
  row(
    label,
    set,
    figure(total(({ trials }) => trials)),
    ...OUTCOMES.map((name) => figure(total(({ outcomes }) => outcomes[name]))),
  );
  for (const { passed, breaches } of results) expectThat(passed, breaches[0]?.replay);
  return total(({ outcomes }) => outcomes.silent);
}

const SAMPLED = ['checksum', 'duplicate'];

for (const scheme of SCHEMES) {
  const sets = CHOSEN.filter((set) => !set.includes('sample') || SAMPLED.includes(scheme));
  if (scheme !== 'none') for (const set of sets) await measure(scheme, set, scheme);
  else expectThat((await measure(scheme, '4×4 RTL', scheme)) > 0, 'the unprotected core has silent faults');
  if (scheme !== 'checksum') continue;
  expectThat((await measure('checksum, parity=false', '4×4 RTL', scheme, { parity: false })) > 0, 'parity is needed');
}
