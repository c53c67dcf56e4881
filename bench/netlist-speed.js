import { join } from 'node:path';
import { execa } from 'execa';
import { generate, inject } from '../src/index.js';
import { figure } from './support/format.js';
import { inScratchFolder } from './support/internals.js';
import { inOwnProcess } from './support/package.js';
import { expectThat } from './support/targets.js';

const SMALL = { protect: 'checksum', netlist: true, jobs: 1 };
const LARGE = { ...SMALL, parameters: { rows: 16, cols: 16 } };
const [COMPARED, TIMED] = [50_000, 1_000_000];

/** Times the trials alone: the first report of progress comes after the build. */
async function rateOf(options) {
  let start;
  const onProgress = (_, done) => (start ??= done === undefined ? undefined : performance.now());
  const { trials } = await inject('matmul', { ...SMALL, ...options, onProgress });
  return trials / ((performance.now() - start) / 1000);
}

async function rates() {
  const [ours, verilators] = [[], []];
  const keptIn = (trials) => (trial) => (trials[trial.index] = JSON.stringify(trial));
  await rateOf({ count: COMPARED, onTrial: keptIn(ours) });
  const slow = await rateOf({ count: COMPARED, sim: 'verilator', onTrial: keptIn(verilators) });
  const fast = await rateOf({ count: TIMED });
  const differing = ours.filter((trial, index) => trial !== verilators[index]).length;
  expectThat(fast >= 20 * slow, 'the netlist simulator is at least 20 times quicker');
  expectThat(differing === 0, 'both simulators agree');
  return [figure(fast), figure(slow), (fast / slow).toFixed(0), differing];
}

const campaignOf = (count, cache) =>
  inOwnProcess(`${cache ? `process.env.SYSTOLITH_CACHE = ${JSON.stringify(cache)};` : ''}
    await api.inject('matmul', ${JSON.stringify({ ...LARGE, count })});`);

async function startToEnd(folder) {
  await generate('matmul', { protect: LARGE.protect, parameters: LARGE.parameters, out: join(folder, 'core') });
  const script = 'read_verilog rtl/*.v; synth -flatten -top matmul';
  const yosys = (await execa('yosys', ['-q', '-p', script], { cwd: join(folder, 'core') })).durationMs / 1000;
  const { seconds } = await campaignOf(100_000, join(folder, 'cache'));
  expectThat(seconds <= 6 * yosys, 'the campaign takes at most 6 times as long as synthesis');
  return [seconds, yosys, seconds / yosys].map((amount) => amount.toFixed(1));
}

async function memory() {
  // The peak comes as the netlist is read, and is higher from the cache. So both campaigns must find it there.
  await campaignOf(1);
  const [fewer, more] = [(await campaignOf(100_000)).megabytes, (await campaignOf(1_000_000)).megabytes];
  expectThat(more <= 1.2 * fewer, 'ten times the trials take at most a fifth more memory');
  return [fewer, more].map(figure);
}

const rowsOf = (size, measure) => [{ labels: [`${size}×${size}, \`checksum\``], scheme: SMALL.protect, measure }];

export default {
  title: 'Speed of netlist campaigns',
  tables: [
    {
      method: `Flips a second on one core, after the build: over ${figure(TIMED)} trials in the netlist simulator, and over
        ${figure(COMPARED)} in Verilator, which are compared one by one.`,
      headings: ['Core', 'Netlist simulator', 'Verilator', 'Ratio', 'Trials that differ'],
      rows: rowsOf(4, rates),
    },
    {
      method: `The seconds for 100,000 flips on one core, from start to end with an empty cache, and for Yosys's
        \`synth -flatten\` alone.`,
      headings: ['Core', 'Campaign', 'Yosys', 'Ratio'],
      rows: rowsOf(16, () => inScratchFolder(startToEnd)),
    },
    {
      method: "The peak memory of a campaign's own process, in MB, with the netlist in the cache.",
      headings: ['Core', '100,000 trials', '1,000,000 trials'],
      rows: rowsOf(16, memory),
    },
  ],
};
