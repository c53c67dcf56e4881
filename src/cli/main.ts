#!/usr/bin/env node
import { constants } from 'node:os';
import { CommanderError } from 'commander';
import { SystolithError } from '../base/errors.js';
import { labelled } from '../report/layout.js';
import { program } from './program.js';
import { progressDisplay } from './progress.js';

const [CHECK_FAILED, BAD_USAGE] = [1, 2];

// A plain exit stops the tools that we started and removes our scratch folders.
for (const signal of ['SIGINT', 'SIGTERM'] as const)
  process.on(signal, () => process.exit(128 + constants.signals[signal]));
// A reader such as `head` may leave early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

const progress = progressDisplay(process.stderr);
try {
  await program(progress.show, ({ text, data, failed }, json) => {
    progress.clear();
    process.stdout.write(`${json ? JSON.stringify(data, undefined, 2) : text.join('\n')}\n`);
    if (failed) process.exitCode = CHECK_FAILED;
  }).parseAsync();
} catch (error) {
  progress.clear();
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : BAD_USAGE;
  } else if (error instanceof SystolithError) {
    process.stderr.write(`${labelled('error:', error.message)}\n`);
    process.exitCode = error.exitStatus;
  } else {
    throw error;
  }
}
