// Campaigns on small factorisations: flips in the RTL and the netlist, and upsets in the PEs' arithmetic.
import { inject } from '../dist/index.js';
import { SCHEMES } from './schemes.js';
import { expectThat, figure, table, totalOf } from './table.js';

const DESIGNS = [
  ['lu', { n: 3, width: 6, array: 'plane' }],
  ['solve', { n: 3, width: 6, pes: 3 }],
  ['faddeev', { n: 2, rows: 1, rhs: 2, width: 6, interval: 2 }],
  ['cholesky', { n: 3, width: 6 }],
  ['qr', { n: 2, rows: 3, width: 5 }],
];
const SMALLEST = ['solve', { n: 2, width: 5, pes: 2 }];
const [FLIPS, UPSETS, NETLIST] = [
  { count: 30_000 },
  { model: 'upset', count: 20_000 },
  { netlist: true, count: 5_000 },
];
const CAMPAIGNS = {
  none: [FLIPS, UPSETS],
  checksum: [FLIPS, UPSETS, NETLIST],
  'checksum-correct': [FLIPS, UPSETS, NETLIST],
  duplicate: [{ count: 10_000 }],
  tmr: [{ count: 10_000 }],
};
const isExhausted = (protect) => protect.startsWith('checksum');

const OUTCOMES = ['silent', 'hung', 'detected', 'falseAlarm', 'corrected', 'masked'];
const row = table('Scheme', 'Trials', ...OUTCOMES);
for (const protect of SCHEMES.filter((scheme) => scheme in CAMPAIGNS)) {
  const campaigns = DESIGNS.flatMap((design) => CAMPAIGNS[protect].map((method) => [...design, method]));
  if (isExhausted(protect))
    campaigns.push([...SMALLEST, { exhaustive: true }], [...SMALLEST, { exhaustive: true, model: 'upset' }]);
  const results = [];
  for (const [design, parameters, method] of campaigns)
    results.push(await inject(design, { parameters, protect, ...method }));
  const total = (of) => figure(totalOf(results, of));
  row(
    `\`${protect}\``,
    total(({ trials }) => trials),
    ...OUTCOMES.map((name) => total(({ outcomes }) => outcomes[name])),
  );
  for (const { passed, breaches } of results) expectThat(passed, breaches[0]?.replay);
}
