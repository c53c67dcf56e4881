import { inject } from '../src/index.js';
import { figure } from './support/format.js';
import { inOwnProcess } from './support/package.js';
import { expectThat } from './support/targets.js';

const options = { parameters: { rows: 16, cols: 16 }, protect: 'checksum', jobs: 1, count: 20_000 };

/** Times the trials alone: the first report of progress comes after the build. */
async function timed(checkpoints) {
  const trials = [];
  let start;
  await inject('matmul', {
    ...options,
    checkpoints,
    onProgress: (_, done) => (start ??= done === undefined ? undefined : performance.now()),
    onTrial: (trial) => (trials[trial.index] = JSON.stringify(trial)),
  });
  return { trials, rate: options.count / ((performance.now() - start) / 1000) };
}

async function rates() {
  const [fast, plain] = [await timed(true), await timed(false)];
  const differing = fast.trials.filter((trial, index) => trial !== plain.trials[index]).length;
  expectThat(fast.rate >= 8 * plain.rate, 'checkpoints are at least 8 times quicker');
  expectThat(differing === 0, 'both ways agree');
  return [figure(fast.rate), figure(plain.rate), (fast.rate / plain.rate).toFixed(1), differing];
}

async function memory() {
  const peakOf = async (count) =>
    (await inOwnProcess(`await api.inject('matmul', ${JSON.stringify({ ...options, jobs: undefined, count })});`))
      .megabytes;
  const [fewer, more] = [await peakOf(100_000), await peakOf(1_000_000)];
  expectThat(more <= 1.2 * fewer, 'ten times the trials take at most a fifth more memory');
  return [fewer, more].map(figure);
}

const rowsOf = (measure) => [{ labels: ['16×16, `checksum`'], scheme: options.protect, measure }];

export default {
  title: 'Campaign speed',
  tables: [
    {
      method: `Trials a second on one core, after the build. The same ${figure(options.count)} trials are run from
        checkpoints and from reset.`,
      headings: ['Core', 'From checkpoints', 'From reset', 'Ratio', 'Trials that differ'],
      rows: rowsOf(rates),
    },
    {
      method: "The peak memory of a campaign's own process, in MB.",
      headings: ['Core', '100,000 trials', '1,000,000 trials'],
      rows: rowsOf(memory),
    },
  ],
};
