import { CommanderError } from 'commander';
import { jsonText } from '../emit/index.js';
import { program } from './program.js';
import { supervised, tell } from './supervised.js';

const [CHECK_FAILED, BAD_USAGE] = [1, 2];

function lines(texts: readonly string[]): string {
  return texts.map((line) => `${line}\n`).join('');
}

await supervised(async () => {
  let status = 0;
  const root = await program(
    {
      onProgress: (step, done, total) => tell({ kind: 'progress', step, done, total }),
      onSlowStep: (step) => tell({ kind: 'progress', step, onlyIfSlow: true }),
      answer: ({ text, data, notices = [], failed }, json) => {
        tell({ kind: 'stderr', text: lines(notices) });
        tell({ kind: 'stdout', text: json ? jsonText(data) : lines(text) });
        if (failed) status = CHECK_FAILED;
      },
    },
    process.argv[2],
  );
  try {
    await root.parseAsync();
    return status;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : BAD_USAGE;
    throw error;
  }
});
