import { availableParallelism } from 'node:os';
import { input, sint } from '../src/index.js';
import { compare } from '../test/support/equivalence.js';
import { mutantsOf } from '../test/support/mutants.js';
import { figure, labelOf } from './support/format.js';
import {
  buildBench,
  buildTarget,
  coreRtl,
  DEFAULT_SEED,
  DESIGNS,
  goldenVectors,
  icarus,
  inParallel,
  inScratchFolder,
  protocolOf,
  Random,
} from './support/internals.js';
import { expectThat } from './support/targets.js';

const MUTANTS = Number(process.env.MUTANTS ?? 30);
const REQUANTISED = { bias: true, shift: 8, outWidth: 8 };
const DATAFLOWS = ['os', 'is', 'row', 'hex', 'linear'];

const builtIn = (name, parameters = {}) => [labelOf(name, parameters), DESIGNS[name](parameters)];

/** A stage of a user's own: a bias, a quarter of the bits rounded off, and saturation to half of them. */
function staged(name, of) {
  const cell = (result, { bias }) => {
    const { width, frac } = result.type;
    const sum = result.as({ ...result.type, frac: 0 }).add(bias);
    return sum
      .as({ ...sum.type, frac: Math.floor((width - frac) / 4) })
      .round()
      .saturate(sint(Math.max(4, Math.ceil(width / 2))));
  };
  return [
    `${labelOf(name)} with a stage`,
    DESIGNS[name]().stage({ of, inputs: { bias: input(sint(32), { subscripts: [] }) }, cell }),
  ];
}

const CORES = [
  ...Object.keys(DESIGNS).map((name) => builtIn(name)),
  ...DATAFLOWS.map((dataflow) => builtIn('matmul', { dataflow })),
  builtIn('fir', { form: 'two-way' }),
  builtIn('dft', { modulus: 3329, n: 8 }),
  ...['two-clock', 'ram'].map((form) => builtIn('priority-queue', { form })),
  builtIn('matmul', REQUANTISED),
  builtIn('matmul', { ...REQUANTISED, dataflow: 'os', relu: true }),
  builtIn('matmul', { shift: 12, outWidth: 8, accumulate: 4 }),
  ...['matadd', 'vecmat', 'fir', 'edit-distance', 'substring-distance', 'closure', 'relaxation'].map((name) =>
    staged(name),
  ),
  staged('dft', 'y_re'),
];

function sample(items, random) {
  const keyed = items.map((item) => ({ item, key: random.word() }));
  return keyed
    .sort((left, right) => left.key - right.key)
    .slice(0, MUTANTS)
    .map(({ item }) => item);
}

function passes(core, rtl, vectors) {
  return inScratchFolder(async (folder) => {
    const play = await buildBench(icarus, folder, core, rtl, false);
    return (await play(vectors, { seed: DEFAULT_SEED })).failure === undefined;
  });
}

const FATES = ['killed', 'equivalent', 'different', 'undecided'];

async function fatesIn(label, design) {
  const core = await buildTarget(design, {});
  const [rtl, vectors] = [coreRtl(core), goldenVectors(protocolOf(core), DEFAULT_SEED).files];
  expectThat(await passes(core, rtl, vectors), `${label} passes as it is`);
  const fates = [];
  await inParallel(sample(mutantsOf(rtl), new Random(1)), availableParallelism(), async (mutant) => {
    const fate = (await passes(core, mutant.rtl(), vectors))
      ? await compare(core, rtl, mutant.rtl(), mutant.path)
      : 'killed';
    fates.push(fate);
    if (fate !== 'killed' && fate !== 'equivalent') console.log(`${label}, ${fate}, ${mutant.kind}: ${mutant.line()}`);
  });
  return FATES.map((fate) => fates.filter((met) => met === fate).length);
}

function summary(rows) {
  const [killed, equivalent, ...others] = FATES.map((_, column) =>
    rows.reduce((sum, cells) => sum + Number(cells[column]), 0),
  );
  const killable = others.reduce((sum, count) => sum + count, killed);
  const share = (of) => `${((100 * killed) / of).toFixed(1)}%`;
  return {
    text: `The testbench killed ${figure(killed)} mutants, which is ${share(killable)} of those not proved equivalent
      and ${share(killable + equivalent)} of all.`.replace(/\s+/g, ' '),
    missed: killed >= 0.95 * killable ? [] : ['the default testbench kills 95% of the mutants that are not equivalent'],
  };
}

export default {
  title: 'Mutants that the testbench kills',
  tables: [
    {
      method: `A mutant has one change in the Verilog: an operator, a constant, a choice, a sign extension, an enable, a
        connection, or a value off by one. Each core has a sample of them. A mutant is killed if the default testbench
        fails in Icarus. ABC then has a few seconds to prove that a survivor is equivalent, or that it is different.`,
      headings: ['Core', ...FATES],
      rows: CORES.map(([label, design]) => ({ labels: [label], measure: () => fatesIn(label, design) })),
      summary,
    },
  ],
};
