// Davis's fault model at s = n = 32, against the rates that a model of his design gives.
import { davisTrials } from '../test/support/davis.js';
import { expectThat, table } from './table.js';

const TRIALS = 200_000;
const TOLERANCE = 0.3;
const EXPECTED = {
  permanent: { detected: 96.9, falsePositive: 3.1, masked: 0, falseNegative: 0, located: 96.8 },
  transient: { detected: 48.5, falsePositive: 3.1, masked: 48.4, falseNegative: 0 },
};

const row = table('Fault', 'Outcome', 'Measured', 'Expected');
for (const [kind, rates] of Object.entries(EXPECTED)) {
  const [, ...trials] = await davisTrials({
    sim: 'verilator',
    s: 32,
    n: 32,
    trials: TRIALS,
    permanent: kind === 'permanent',
  });
  for (const [outcome, expected] of Object.entries(rates)) {
    const hits = trials.filter((trial) => (outcome === 'located' ? trial.located : trial.outcome === outcome));
    const measured = (100 * hits.length) / TRIALS;
    row(kind, outcome, `${measured.toFixed(2)}%`, `${expected}%`);
    expectThat(Math.abs(measured - expected) <= TOLERANCE, `${kind} faults are ${outcome} as often as expected`);
  }
}
