// What each scheme adds to the gate area of a factorisation, and to its slot.
import { buildTarget } from '../dist/flows/target.js';
import { synth } from '../dist/index.js';
import { FACTORISATIONS } from './matrices.js';
import { SCHEMES } from './schemes.js';
import { figure, labelOf, overhead, table } from './table.js';

const CASES = [
  ...Object.keys(FACTORISATIONS).map((name) => [name, { n: 8, width: 16 }]),
  ['solve', { n: 32, width: 16, pes: 8 }],
];
const schemes = ['checksum', 'duplicate', 'checksum-correct', 'tmr'].filter((scheme) => SCHEMES.includes(scheme));

const row = table('Design', 'Area', 'Slot', ...schemes.map((scheme) => `\`${scheme}\``));
for (const [design, parameters] of CASES) {
  const slotOf = async (protect) =>
    (await buildTarget(design, { parameters, protect })).blueprint.steps.plan.times.slot;
  const [plain, slot] = [await synth(design, { parameters }), await slotOf('none')];
  const cells = [];
  for (const protect of schemes) {
    const longer = (await slotOf(protect)) - slot;
    cells.push(
      overhead((await synth(design, { parameters, protect })).overhead.gates) + (longer > 0 ? `, +${longer}` : ''),
    );
  }
  const label = labelOf(design, parameters);
  row(`\`${label}\``, figure(plain.resources.gates), slot, ...cells);
}
