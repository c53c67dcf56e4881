import { constants } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { endDescendants, reasonOf, removeNow } from '../base/index.js';
import { labelled } from '../report/layout.js';
import { ProgressDisplay, type Step } from './progress.js';

export type Message =
  | ({ readonly kind: 'progress' } & Step)
  | { readonly kind: 'stdout' | 'stderr'; readonly text: string }
  | { readonly kind: 'leftovers'; readonly paths: readonly string[] }
  | { readonly kind: 'end'; readonly status: number };

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
type Signal = (typeof SIGNALS)[number];

const [BUG, BAD_USAGE] = [1, 2];
/** Milliseconds to wait for the thread to stop. One that is blocked in a system call never does. */
const PATIENCE = 300;

/**
 * Does the work in a second thread, and gives the function that stops it. Node handles a signal only between pieces of
 * JavaScript, so a thread that is in a long build, or in a user's endless loop, would never see Ctrl-C.
 */
export function supervise(entry: URL, argv: readonly string[] = process.argv.slice(2)): (signal: Signal) => void {
  const worker = new Worker(entry, { argv: [...argv], stdout: true, stderr: true });
  const progress = new ProgressDisplay(process.stderr);
  let paths: readonly string[] = [];
  let status: number | undefined;
  let isUnwritten = false;

  const write = (stream: 'stdout' | 'stderr', text: string | Buffer): void => {
    if (text.length === 0) return;
    progress.clear();
    process[stream].write(text);
  };
  const complain = (text: string): void => write('stderr', `${labelled('error:', text)}\n`);
  const cleanUp = (): void => {
    progress.stop();
    endDescendants(process.pid);
    removeNow(paths);
  };

  // A reader such as `head` may leave early, which changes neither the work nor its status.
  process.stderr.on('error', () => undefined);
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code === 'EPIPE' || isUnwritten) return;
    isUnwritten = true;
    complain(`cannot write to standard output: ${reasonOf(error)}.`);
    process.exitCode = BAD_USAGE;
  });
  for (const stream of ['stdout', 'stderr'] as const) worker[stream].on('data', (text: Buffer) => write(stream, text));

  worker.on('message', (message: Message) => {
    if (message.kind === 'progress') progress.show(message);
    else if (message.kind === 'leftovers') paths = message.paths;
    else if (message.kind !== 'end') write(message.kind, message.text);
    else {
      status ??= message.status;
      // A design may have left a timer running.
      void worker.terminate();
    }
  });
  worker.on('error', (error: NodeJS.ErrnoException) => {
    const isFull = error.code === 'ERR_WORKER_OUT_OF_MEMORY';
    if (isFull)
      complain('out of memory. Use a smaller design or less data, or raise NODE_OPTIONS=--max-old-space-size.');
    else write('stderr', `${String(error.stack ?? error)}\n`);
    status ??= isFull ? BAD_USAGE : BUG;
  });
  worker.on('exit', (code) => {
    if (status === undefined) complain(`the design's code ended the command before it was done, with status ${code}.`);
    if (status === undefined || paths.length > 0) cleanUp();
    progress.stop();
    process.exitCode = isUnwritten ? BAD_USAGE : (status ?? BAD_USAGE);
  });

  const stop = async (signal: Signal): Promise<void> => {
    status = 128 + constants.signals[signal];
    const hasStopped = await Promise.race([worker.terminate().then(() => true), sleep(PATIENCE, false)]);
    cleanUp();
    if (hasStopped) process.exit(status);
    // Exiting would wait for the thread.
    process.removeAllListeners(signal).kill(process.pid, signal);
  };
  for (const signal of SIGNALS) process.on(signal, () => void stop(signal));
  return (signal) => void stop(signal);
}
