import { fileURLToPath } from 'node:url';
import { execa } from 'execa';
import { code } from './support/format.js';
import { inScratchFolder } from './support/internals.js';
import { built } from './support/package.js';
import { expectThat } from './support/targets.js';

const RUNS = 41;
const TARGETS = { list: 4, 'generate matmul': Infinity };

const median = (times) => times.toSorted((left, right) => left - right)[(times.length - 1) / 2];

async function measure(line, cwd) {
  const main = fileURLToPath(await built('cli/main.js'));
  const timed = async (args) => (await execa(process.execPath, args, { cwd })).durationMs;
  const [bare, command] = [[], []];
  for (let run = 0; run < RUNS; run++) {
    bare.push(await timed(['-e', '0']));
    command.push(await timed([main, ...line.split(' ')]));
  }
  const ratio = median(command) / median(bare);
  expectThat(ratio <= TARGETS[line], `${line} takes at most ${TARGETS[line]} times as long as Node alone`);
  return [median(command).toFixed(0), ratio.toFixed(1)];
}

export default {
  title: 'Start-up',
  tables: [
    {
      method: `The median of ${RUNS} runs of a command, each after a run of \`node -e 0\`, and the ratio of the two medians.`,
      headings: ['Command', 'Milliseconds', 'Times `node -e 0`'],
      rows: Object.keys(TARGETS).map((line) => ({
        labels: [code(line)],
        measure: () => inScratchFolder((folder) => measure(line, folder)),
      })),
    },
  ],
};
