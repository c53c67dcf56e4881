import { generate, synth, verify } from '../src/index.js';
import { LIBRARY } from '../test/support/library.js';
import { holdsFor, holdsForEver } from '../test/support/stack-proof.js';
import { areaCell, campaign, COUNTS, countsOf } from './support/campaigns.js';
import { code, figure, labelOf } from './support/format.js';
import { inScratchFolder } from './support/internals.js';
import { expectThat } from './support/targets.js';

const SCHEMES = ['duplicate', 'tmr'];
const [SAMPLE, SEEDS] = [20_000, 3];
const PLACED = [
  ...[12, 48, 192].map((depth) => ['stack', { depth }]),
  ...['one-clock', 'two-clock', 'ram'].map((form) => ['priority-queue', { form, depth: 31 }]),
  ['priority-queue', { form: 'ram', depth: 1023 }],
  ['arbiter', { n: 64 }],
  ['programmable', { rows: 3, cols: 3 }],
];
const PROOFS = [
  [{ depth: 6, width: 2 }, 24],
  [{ depth: 9, width: 1 }, 22],
  [{ depth: 18, width: 2 }],
  [{ depth: 24, width: 1 }],
];

async function timing(design, parameters) {
  const { resources, fmax } = await synth(design, { parameters, target: 'ice40', seeds: SEEDS });
  return [...['lut', 'ff', 'ram'].map((key) => figure(resources[key])), fmax.toFixed(1)];
}

async function campaigns([design, usual, , parameters], protect) {
  const results = [await campaign(design, { parameters, protect, exhaustive: true })];
  if (protect !== 'none') results.push(await campaign(design, { parameters, protect, netlist: true, count: SAMPLE }));
  return [areaCell(protect, await synth(design, { parameters: usual, protect })), ...countsOf(results)];
}

async function simulations() {
  const verdicts = [];
  for (const [design, usual, others, small] of LIBRARY) {
    const plain = [usual, ...others].map((parameters) => ({ parameters }));
    for (const options of [...plain, ...SCHEMES.map((protect) => ({ parameters: small, protect }))]) {
      const { passed } = await verify(design, { ...options, sim: 'both' });
      expectThat(passed, `${labelOf(design, options.parameters)} verifies under ${options.protect ?? 'none'}`);
      verdicts.push(passed);
    }
  }
  return [verdicts.length, verdicts.filter(Boolean).length];
}

async function proof(parameters, cycles, out) {
  const core = await generate('stack', { parameters, out });
  const holds = await (cycles ? holdsFor(core, parameters, cycles) : holdsForEver(core, parameters));
  expectThat(holds, `a stack of ${parameters.depth} is like a plain one`);
  return [holds ? 'yes' : 'no'];
}

export default {
  title: 'Stack, queue, arbiter and transforms',
  tables: [
    {
      method: `On an iCE40 HX8K, with 8-bit words, keys and payloads. The arbiter's conflicts are a ring. Fmax is the
        median of ${SEEDS} placements.`,
      headings: ['Design', 'LUT', 'FF', 'RAM', 'MHz'],
      rows: PLACED.map((core) => ({ labels: [labelOf(...core)], measure: () => timing(...core) })),
    },
    {
      method: `[Gate area](measuring.md#synth) is at the defaults. The campaigns are on a small size of each design. They
        flip every flip-flop in every cycle of the RTL, and under a scheme they sample ${figure(SAMPLE)} flips in Yosys's
        netlist too.`,
      headings: ['Design', 'Scheme', 'Area', ...COUNTS],
      rows: LIBRARY.flatMap((entry) =>
        ['none', ...SCHEMES].map((scheme) => ({
          labels: [labelOf(...entry), code(scheme)],
          scheme,
          measure: () => campaigns(entry, scheme),
        })),
      ),
    },
    {
      method: 'The same designs are verified at several sizes, and under `duplicate` and `tmr`.',
      headings: ['Simulators', 'Cores', 'Passed'],
      rows: [{ labels: ['Icarus and Verilator'], measure: simulations }],
    },
    {
      method: "The [stack's proofs](library.md#stack) are taken further than in the tests.",
      headings: ['Design', 'Cycles', 'Proved'],
      rows: PROOFS.map(([parameters, cycles]) => ({
        labels: [labelOf('stack', parameters), `${cycles ?? 'any'}`],
        measure: () => inScratchFolder((out) => proof(parameters, cycles, out)),
      })),
    },
  ],
};
