#!/usr/bin/env node
import { CommanderError } from 'commander';
import { jsonText } from '../emit/results/files.js';
import { exitOnSignals, reportError } from './exit.js';
import { program } from './program.js';
import { progressDisplay } from './progress.js';

const [CHECK_FAILED, BAD_USAGE] = [1, 2];

exitOnSignals();
// A reader such as `head` may leave early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

const progress = progressDisplay(process.stderr);
try {
  await program(progress.show, ({ text, data, failed }, json) => {
    progress.clear();
    process.stdout.write(json ? jsonText(data) : text.map((line) => `${line}\n`).join(''));
    if (failed) process.exitCode = CHECK_FAILED;
  }).parseAsync();
} catch (error) {
  progress.clear();
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : BAD_USAGE;
  else reportError(error);
}
