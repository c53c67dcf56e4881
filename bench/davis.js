import { davisTrials } from '../test/support/davis.js';
import { figure } from './support/format.js';
import { expectThat } from './support/targets.js';

const TRIALS = 200_000;
const TOLERANCE = 0.3;
const EXPECTED = {
  permanent: { detected: 96.9, falsePositive: 3.1, masked: 0, falseNegative: 0, located: 96.8 },
  transient: { detected: 48.5, falsePositive: 3.1, masked: 48.4, falseNegative: 0 },
};

async function shares(kind) {
  const permanent = kind === 'permanent';
  const [, ...trials] = await davisTrials({ sim: 'verilator', s: 32, n: 32, trials: TRIALS, permanent });
  return Object.keys(EXPECTED.permanent).map((outcome) => {
    const expected = EXPECTED[kind][outcome];
    if (expected === undefined) return 'not counted';
    const hits = trials.filter((trial) => (outcome === 'located' ? trial.located : trial.outcome === outcome));
    const measured = (100 * hits.length) / TRIALS;
    expectThat(Math.abs(measured - expected) <= TOLERANCE, `${kind} faults are ${outcome} as often as expected`);
    return `${measured.toFixed(2)}% (${expected}%)`;
  });
}

export default {
  title: "Davis's experiment",
  tables: [
    {
      method: `Davis's fault model on the RTL of \`checksum\` with \`locate=true\`: 32×32 matrices of 32 bits, one
        accumulator bit of one column stuck at 1, and ${figure(TRIALS)} trials. A fault in the check column or the
        checking beat is a false positive. In brackets is the rate that a model of his design gives.`,
      headings: ['Fault', 'Detected', 'False positive', 'Masked', 'Missed', 'Column named'],
      rows: Object.keys(EXPECTED).map((kind) => ({ labels: [kind], scheme: 'checksum', measure: () => shares(kind) })),
    },
  ],
};
