// The schemes that use idle time and space, beside the others, on one product. Every stuck arithmetic bit is tried.
import { generate, inject, synth } from '../dist/index.js';
import { inScratchFolder } from '../dist/base/scratch.js';
import { expectThat, figure, overhead, table } from './table.js';

const N = 4;
const PRODUCT = { rows: N, cols: N, width: 4 };
const FLIPS = 20_000;
const CASES = [
  ['none'],
  ['residue'],
  ['checksum'],
  ['duplicate'],
  ['recompute'],
  ['mirror'],
  ['mirror', { base: 'm6' }],
  ['checksum-correct'],
  ['tmr'],
  ['recompute', { vote: true }],
  ['mirror-correct', { method: 1 }],
  ['mirror-correct'],
  ['hex-vote'],
  ['hex-vote', { hardened: false }],
  ...['diverse', 'merged', 'time-shared'].map((form) => ['triple', { form }]),
].filter(([scheme]) => !process.env.SCHEMES || process.env.SCHEMES.split(/[ ,]+/).includes(scheme));

const share = (part, { trials }) => (part === 0 ? '0' : `${((100 * part) / trials).toPrecision(2)}%`);
const lost = (result) => share(result.outcomes.silent + result.outcomes.hung, result);

const gatesOf = async (protect, parameters) => (await synth('matmul', { protect, parameters })).resources.gates;
const INT8 = { rows: 8, cols: 8 };
const [plain, plainInt8] = [await gatesOf('none', PRODUCT), await gatesOf('none', INT8)];
const row = table(
  'Scheme',
  'Area',
  'At int8 8×8',
  'Cycles a product',
  'Stuck arithmetic: trials',
  'unnoticed',
  'right results',
  'Flips anywhere: unnoticed',
);
for (const [protect, settings = {}] of CASES) {
  const options = { protect, parameters: { ...PRODUCT, ...settings } };
  const { packets } = await inScratchFolder(async (out) => (await generate('matmul', { ...options, out })).manifest);
  const stuck = await inject('matmul', {
    ...options,
    model: 'stuck',
    sites: 'arithmetic',
    exhaustive: true,
    stalls: 'none',
  });
  const flips = await inject('matmul', { ...options, count: FLIPS });
  const { corrected, masked, falseAlarm } = stuck.outcomes;
  row(
    [protect, ...Object.entries(settings).map((setting) => setting.join('='))].join(' '),
    overhead((await gatesOf(protect, options.parameters)) / plain - 1),
    overhead((await gatesOf(protect, { ...INT8, ...settings })) / plainInt8 - 1),
    packets.period ?? N * (packets.interval ?? 1),
    figure(stuck.trials),
    lost(stuck),
    `${((100 * (corrected + masked + falseAlarm)) / stuck.trials).toFixed(1)}%`,
    lost(flips),
  );
  for (const { passed, breaches } of [stuck, flips]) expectThat(passed, breaches[0]?.replay);
}

console.log("\nThe registers of hex-vote's PEs, in every cycle:\n");
const lanes = table('Lanes', 'Fault', 'Trials', 'Not corrected');
for (const hardened of CASES.some(([scheme]) => scheme === 'hex-vote') ? [false, true] : []) {
  for (const model of ['flip', 'stuck']) {
    const options = { protect: 'hex-vote', parameters: { ...PRODUCT, hardened }, model, sites: 'pe', stalls: 'none' };
    const { trials, outcomes } = await inject('matmul', { ...options, exhaustive: true });
    const failures = trials - outcomes.corrected - outcomes.masked;
    lanes(hardened ? 'hardened' : "the paper's", model, figure(trials), figure(failures));
    expectThat(hardened === (failures === 0), "the paper's hole, and none when hardened");
  }
}
