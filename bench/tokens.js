import { inject } from '../src/index.js';
import { drawing } from '../test/support/recurrences.js';
import { campaign } from './support/campaigns.js';
import { figure, labelOf, percent } from './support/format.js';
import { expectThat } from './support/targets.js';

const [BEATS, TRIALS] = [240, 4000];
const between = drawing(1);
const vector = (length, low, high) => Array.from({ length }, () => between(low, high));
const matrix = (rows, columns) => Array.from({ length: rows }, () => vector(columns, -128, 127));
const DESIGNS = [
  ['substring-distance', {}, { text: vector(BEATS, 1, 4), pattern: vector(8, 1, 4) }],
  ['fir', { taps: 8 }, { x: vector(BEATS, -128, 127), h: vector(8, -128, 127) }],
  ['fir', { taps: 8, form: 'two-way' }, { x: vector(BEATS, -128, 127), h: vector(8, -128, 127) }],
  ['matmul', {}, { a: matrix(BEATS, 4), b: matrix(4, 4) }],
];

/** Of the faults that corrupt a result, those that raise error at all, however late. That needs whole runs. */
async function found(design, options) {
  const [delays, missed] = [[], []];
  const onTrial = ({ outcome, latency, lateAlarm }) => {
    const delay = outcome === 'detected' ? latency : lateAlarm;
    if (outcome === 'detected' || outcome === 'silent') (delay === undefined ? missed : delays).push(delay);
  };
  const { cycles } = await campaign(design, {
    ...options,
    protect: 'recompute',
    count: TRIALS,
    checkpoints: false,
    onTrial,
  });
  delays.sort((left, right) => left - right);
  return { cycles, delays, share: percent(delays.length / (delays.length + missed.length), 0) };
}

async function measure([design, parameters, inputs], skip) {
  const workload = { parameters, inputs, stalls: 'none', sites: 'arithmetic' };
  const { cycles: plain } = await inject(design, { ...workload, model: 'stuck', count: 1 });
  const foundOf = (model) => found(design, { ...workload, model, hold: { test_skip: skip } });
  const [{ cycles, delays, share }, upsets] = [await foundOf('stuck'), await foundOf('upset')];
  const quantile = (part) => delays[Math.floor(part * delays.length)] ?? '';
  expectThat(cycles <= 2 * plain, 'at least half the throughput');
  return [(plain / cycles).toFixed(2), share, quantile(0.5), quantile(0.95), upsets.share];
}

// A two-way array has a gap before every beat, so it is tested whatever test_skip is.
const skipsOf = ([, { form }]) => (form ? [255] : [0, 1, 3, 15, 255]);

export default {
  title: 'Test rate of recompute',
  tables: [
    {
      method: `One packet of ${BEATS} beats is sent with no stalls, and ${figure(TRIALS)} faults of each kind are sampled in
        the arithmetic of all PEs, the border's included. *Found* is the share of the faults that corrupt a result which
        raise \`error\` at all, however late. Throughput is against the same design unprotected, over the whole run.
        \`substring-distance\` has 8 PEs, and \`matmul\` 4×4.`,
      headings: [
        'Design',
        '`test_skip`',
        'Throughput',
        'Stuck bits found',
        'Cycles to `error`: median',
        '95%',
        'Upsets found',
      ],
      rows: DESIGNS.flatMap((entry) =>
        skipsOf(entry).map((skip) => ({
          labels: [labelOf(...entry), `${skip}`],
          scheme: 'recompute',
          measure: () => measure(entry, skip),
        })),
      ),
    },
  ],
};
