// The share of mutants that the default testbench kills, for every design, with and without an output stage.
// It runs in Icarus alone. ABC then tries to prove of each survivor that no inputs could kill it.
// SETS, a pattern, chooses among the cores, and MUTANTS is the sample for each.
import { availableParallelism } from 'node:os';
import { inParallel } from '../dist/base/concurrency.js';
import { Random } from '../dist/base/random.js';
import { inScratchFolder } from '../dist/base/scratch.js';
import { DESIGNS } from '../dist/designs/designs.js';
import { goldenVectors } from '../dist/emit/bench/testbench.js';
import { coreRtl, DEFAULT_SEED } from '../dist/emit/project.js';
import { buildBench } from '../dist/flows/simulation.js';
import { buildTarget } from '../dist/flows/target.js';
import { input, sint } from '../dist/index.js';
import { icarus } from '../dist/tools/icarus.js';
import { compare } from '../test/support/equivalence.js';
import { mutantsOf } from '../test/support/mutants.js';
import { expectThat, figure, labelOf, table } from './table.js';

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
    `${name} with a stage`,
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
].filter(([label]) => new RegExp(process.env.SETS ?? '').test(label));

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
const row = table('Core', ...FATES);
const [total, survivors] = [Object.fromEntries(FATES.map((fate) => [fate, 0])), []];
for (const [label, design] of CORES) {
  const core = await buildTarget(design, {});
  const [rtl, vectors] = [coreRtl(core), goldenVectors(core.blueprint.protocol, DEFAULT_SEED).files];
  expectThat(await passes(core, rtl, vectors), `${label} passes as it is`);
  const fates = [];
  await inParallel(sample(mutantsOf(rtl), new Random(1)), availableParallelism(), async (mutant) => {
    const fate = (await passes(core, mutant.rtl(), vectors))
      ? await compare(core, rtl, mutant.rtl(), mutant.path)
      : 'killed';
    fates.push(fate);
    total[fate]++;
    if (fate !== 'killed' && fate !== 'equivalent')
      survivors.push(`${label}, ${fate}, ${mutant.kind}: ${mutant.line()}`);
  });
  row(label, ...FATES.map((fate) => fates.filter((met) => met === fate).length));
}
row('All', ...FATES.map((fate) => figure(total[fate])));
const killable = total.killed + total.different + total.undecided;
const share = (of) => `${((100 * total.killed) / of).toFixed(1)}%`;
console.log(
  `\nKilled: ${share(killable)} of those not proved equivalent, and ${share(killable + total.equivalent)} of all.\n`,
);
console.log(survivors.sort().join('\n'));
expectThat(total.killed >= 0.95 * killable, 'the default testbench kills 95% of the mutants that are not equivalent');
