import { constants } from 'node:os';
import { SystolithError } from '../base/errors.js';
import { labelled } from '../report/layout.js';

/** A plain exit stops the tools that we started and removes our scratch folders. */
export function exitOnSignals(): void {
  for (const signal of ['SIGINT', 'SIGTERM'] as const)
    process.on(signal, () => process.exit(128 + constants.signals[signal]));
}

/** Any other error is a bug, and keeps its stack. */
export function reportError(error: unknown): void {
  if (!(error instanceof SystolithError)) throw error;
  process.stderr.write(`${labelled('error:', error.message)}\n`);
  process.exitCode = error.exitStatus;
}
