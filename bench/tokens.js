// What recompute finds, how soon, and at what cost in throughput, as tokens get rarer.
import { inject } from '../dist/index.js';
import { drawing } from '../test/support/recurrences.js';
import { expectThat, table } from './table.js';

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

const percent = (part, whole) => `${((100 * part) / whole).toFixed(0)}%`;
const row = table(
  'Design',
  'test_skip',
  'Throughput',
  'Stuck bits found',
  'Cycles to error: median',
  '95%',
  'Upsets found',
);
for (const [design, parameters, inputs] of DESIGNS) {
  const workload = { parameters, inputs, stalls: 'none', sites: 'arithmetic' };
  const { cycles: plain } = await inject(design, { ...workload, model: 'stuck', count: 1 });
  for (const skip of parameters.form ? [255] : [0, 1, 3, 15, 255]) {
    // Of the faults that spoil a result, those that raise error at all, however late. That needs whole runs.
    const found = async (model) => {
      const [delays, missed] = [[], []];
      const onTrial = ({ outcome, latency, lateAlarm }) => {
        const delay = outcome === 'detected' ? latency : lateAlarm;
        if (outcome === 'detected' || outcome === 'silent') (delay === undefined ? missed : delays).push(delay);
      };
      const options = {
        ...workload,
        protect: 'recompute',
        model,
        hold: { test_skip: skip },
        count: TRIALS,
        checkpoints: false,
      };
      const { cycles, passed } = await inject(design, { ...options, onTrial });
      expectThat(passed, `the guarantee on ${design}`);
      return {
        cycles,
        delays: delays.sort((left, right) => left - right),
        share: percent(delays.length, delays.length + missed.length),
      };
    };
    const [{ cycles, delays, share }, upsets] = [await found('stuck'), await found('upset')];
    const quantile = (part) => delays[Math.floor(part * delays.length)] ?? '';
    row(
      [design, parameters.form ?? ''].join(' '),
      skip,
      (plain / cycles).toFixed(2),
      share,
      quantile(0.5),
      quantile(0.95),
      upsets.share,
    );
    expectThat(cycles <= 2 * plain, 'at least half the throughput');
  }
}
