import { synth } from '../src/index.js';
import { code, figure, labelOf, overhead } from './support/format.js';
import { buildTarget, planOf } from './support/internals.js';
import { FACTORISATIONS } from './support/matrices.js';

const CASES = [
  ...Object.keys(FACTORISATIONS).map((name) => [name, { n: 8, width: 16 }]),
  ['solve', { n: 32, width: 16, pes: 8 }],
];
const SCHEMES = ['checksum', 'duplicate', 'checksum-correct', 'tmr'];

async function costs(design, parameters) {
  const slotOf = async (protect) => planOf(await buildTarget(design, { parameters, protect })).times.slot;
  const [plain, slot] = [await synth(design, { parameters }), await slotOf('none')];
  const cells = [figure(plain.resources.gates), slot];
  for (const protect of SCHEMES) {
    const longer = (await slotOf(protect)) - slot;
    const added = overhead((await synth(design, { parameters, protect })).overhead.gates);
    cells.push(longer > 0 ? `${added}, +${longer}` : added);
  }
  return cells;
}

export default {
  title: 'Area of protected factorisations',
  tables: [
    {
      method: `The [gate area](measuring.md#synth) of the plain core and the cycles in its
        [slot](factorisations.md#arrays). Under each scheme is the added area, and after it any cycles that a slot gains.`,
      headings: ['Design', 'Area', 'Slot', ...SCHEMES.map(code)],
      rows: CASES.map((core) => ({ labels: [labelOf(...core)], measure: () => costs(...core) })),
    },
  ],
};
