// What checkpoints gain at 16×16 on one core, and whether a campaign's memory grows with its length.
import { execa } from 'execa';
import { inject } from '../dist/index.js';
import { expectThat, figure } from './table.js';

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

const [fast, plain] = [await timed(true), await timed(false)];
const differing = fast.trials.filter((trial, index) => trial !== plain.trials[index]).length;
console.log(`From checkpoints: ${figure(fast.rate)} trials/s. From reset: ${figure(plain.rate)} trials/s.`);
console.log(`Ratio ${(fast.rate / plain.rate).toFixed(1)}; ${differing} of ${figure(options.count)} trials differ.`);
expectThat(fast.rate >= 8 * plain.rate, 'checkpoints are at least 8 times quicker');
expectThat(differing === 0, 'both ways agree');

async function peakMegabytes(count) {
  const program = `
    const { inject } = await import(${JSON.stringify(new URL('../dist/index.js', import.meta.url).href)});
    await inject('matmul', ${JSON.stringify({ ...options, jobs: undefined, count })});
    console.log(process.resourceUsage().maxRSS);`;
  return Number((await execa(process.execPath, ['--input-type=module', '-e', program])).stdout) / 1024;
}

const [fewer, more] = [await peakMegabytes(100_000), await peakMegabytes(1_000_000)];
console.log(`Peak memory: ${figure(fewer)} MB for 100,000 trials, ${figure(more)} MB for 1,000,000.`);
expectThat(more <= 1.2 * fewer, 'ten times the trials take at most a fifth more memory');
