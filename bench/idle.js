import { generate, inject, synth } from '../src/index.js';
import { campaign } from './support/campaigns.js';
import { figure, labelOf, overhead } from './support/format.js';
import { inScratchFolder } from './support/internals.js';
import { expectThat } from './support/targets.js';

const N = 4;
const PRODUCT = { rows: N, cols: N, width: 4 };
const INT8 = { rows: 8, cols: 8 };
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
];

const share = (part, { trials }) => (part === 0 ? '0' : `${((100 * part) / trials).toPrecision(2)}%`);
const lost = (result) => share(result.outcomes.silent + result.outcomes.hung, result);

const gatesOf = async (protect, parameters) => (await synth('matmul', { protect, parameters })).resources.gates;
const addedTo = async (size, protect, settings) =>
  overhead((await gatesOf(protect, { ...size, ...settings })) / (await gatesOf('none', size)) - 1);

async function compare(protect, settings) {
  const options = { protect, parameters: { ...PRODUCT, ...settings } };
  const { packets } = await inScratchFolder(async (out) => (await generate('matmul', { ...options, out })).manifest);
  const stuck = await campaign('matmul', {
    ...options,
    model: 'stuck',
    sites: 'arithmetic',
    exhaustive: true,
    stalls: 'none',
  });
  const flips = await campaign('matmul', { ...options, count: FLIPS });
  const { corrected, masked, falseAlarm } = stuck.outcomes;
  return [
    await addedTo(PRODUCT, protect, settings),
    await addedTo(INT8, protect, settings),
    packets.period ?? N * (packets.interval ?? 1),
    figure(stuck.trials),
    lost(stuck),
    `${((100 * (corrected + masked + falseAlarm)) / stuck.trials).toFixed(1)}%`,
    lost(flips),
  ];
}

async function uncorrected(hardened, model) {
  const options = { protect: 'hex-vote', parameters: { ...PRODUCT, hardened }, model, sites: 'pe', stalls: 'none' };
  const { trials, outcomes } = await inject('matmul', { ...options, exhaustive: true });
  const failures = trials - outcomes.corrected - outcomes.masked;
  expectThat(hardened === (failures === 0), "faults get through the paper's array, and none through the hardened one");
  return `${figure(failures)} of ${figure(trials)}`;
}

export default {
  title: 'Schemes side by side',
  tables: [
    {
      method: `A ${N}×${N} product of ${PRODUCT.width}-bit operands. Area is [gate area](measuring.md#synth) against the
        plain \`ws\` core, buffers included. *Stuck bits* counts the trials of an exhaustive campaign on the PEs'
        arithmetic, with no stalls. *Unnoticed* is silent or hung, and *harmless* means that every result was right.
        The flips are ${figure(FLIPS)}, sampled from every flip-flop of the core.`,
      headings: [
        'Scheme',
        'Added area',
        'At int8 8×8',
        'Cycles a product',
        'Stuck bits',
        'unnoticed',
        'harmless',
        'Flips unnoticed',
      ],
      rows: CASES.map(([scheme, settings]) => ({
        labels: [labelOf(scheme, settings)],
        scheme,
        measure: () => compare(scheme, settings),
      })),
    },
    {
      method: `The faults that \`hex-vote\` does not correct, of every fault in its PEs in every cycle, on the same product.
        \`hardened=false\` is the paper's array.`,
      headings: ['Scheme', 'Flips', 'Stuck bits'],
      rows: [false, true].map((hardened) => ({
        labels: [labelOf('hex-vote', { hardened })],
        scheme: 'hex-vote',
        measure: async () => [await uncorrected(hardened, 'flip'), await uncorrected(hardened, 'stuck')],
      })),
    },
  ],
};
