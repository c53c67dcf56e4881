import { parentPort } from 'node:worker_threads';
import { leftovers, SystolithError, WARNING } from '../base/index.js';
import { lendToDesignFiles } from '../flows/design-file.js';
import { labelled } from '../report/layout.js';
import type { Message } from './supervisor.js';

/** Reaches the supervisor at once, even if this thread then computes for a long time. */
export function tell(message: Message): void {
  parentPort?.postMessage(message);
}

function statusOf(error: unknown): number {
  // Any other error is a bug, and keeps its stack.
  if (!(error instanceof SystolithError)) throw error;
  tell({ kind: 'stderr', text: `${labelled('error:', error.message)}\n` });
  return error.exitStatus;
}

/** The other side of `supervise`. `work` gives the exit status. */
export async function supervised(work: () => Promise<number>): Promise<void> {
  lendToDesignFiles(() => import('../api.js'));
  leftovers.on('change', (paths) => tell({ kind: 'leftovers', paths }));
  process.removeAllListeners('warning').on('warning', ({ name, message }) => {
    tell({ kind: 'stderr', text: `${name === WARNING ? 'warning' : name}: ${message}\n` });
  });
  const status = await work().catch(statusOf);
  // Help, warnings and what a design printed are still on their way.
  for (const stream of [process.stdout, process.stderr]) await new Promise((written) => stream.write('', written));
  tell({ kind: 'end', status });
}
