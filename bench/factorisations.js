import { campaign, COUNTS, countsOf } from './support/campaigns.js';
import { code } from './support/format.js';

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

async function measure(protect) {
  const campaigns = DESIGNS.flatMap((design) => CAMPAIGNS[protect].map((method) => [...design, method]));
  if (protect.startsWith('checksum'))
    campaigns.push([...SMALLEST, { exhaustive: true }], [...SMALLEST, { exhaustive: true, model: 'upset' }]);
  const results = [];
  for (const [design, parameters, method] of campaigns)
    results.push(await campaign(design, { parameters, protect, ...method }));
  return countsOf(results);
}

export default {
  title: 'Campaigns on factorisations',
  tables: [
    {
      method: `Flips in flip-flops and upsets in the PEs' arithmetic are sampled in small cores of all five designs, on
        all three arrays. Under the checksums, flips are sampled in Yosys's netlist too, and every site is tried in every
        cycle of a 2×2 \`solve\` in bands. \`duplicate\` and \`tmr\` have flips alone.`,
      headings: ['Scheme', ...COUNTS],
      rows: Object.keys(CAMPAIGNS).map((scheme) => ({
        labels: [code(scheme)],
        scheme,
        measure: () => measure(scheme),
      })),
    },
  ],
};
