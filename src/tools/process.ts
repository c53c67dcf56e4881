import { basename } from 'node:path';
import { createInterface } from 'node:readline';
import { execa } from 'execa';
import {
  CheckError,
  endDescendants,
  MissingToolError,
  outOfRoom,
  quote,
  requireRoom,
  UsageError,
} from '../base/index.js';

interface ProcessOptions {
  /** A scratch folder to work in. It takes the program's own temporary files too. */
  readonly cwd?: string;
  /** Its standard input. */
  readonly input?: string;
  /** Variables to set, or as undefined to leave out. */
  readonly env?: NodeJS.ProcessEnv;
  readonly onLine?: (line: string) => void;
}

interface ProcessResult {
  readonly succeeded: boolean;
  /** Standard output and standard error together. */
  readonly output: string;
}

const DEFAULT_LIMIT_SECONDS = 3600;
// The longest delay that a timer takes.
const MAX_LIMIT_SECONDS = 2_000_000;
const SHOWN_LINES = 20;
// Yosys and Icarus put the temporary folder's path into shell commands, where a space would break it.
const TEMPORARY_FILES_HERE = { TMPDIR: '.', TMP: '.', TEMP: '.' };
const NO_ROOM = /No space left on device|Disk quota exceeded/;

function limitSeconds(): number {
  const text = process.env.SYSTOLITH_TIMEOUT ?? '';
  const seconds = text === '' ? DEFAULT_LIMIT_SECONDS : Number(text);
  if (!(seconds > 0)) throw new UsageError(`SYSTOLITH_TIMEOUT must be a number of seconds, not ${quote(text)}.`);
  return Math.min(seconds, MAX_LIMIT_SECONDS);
}

/** Runs a program with a time limit and no shell. */
export async function attempt(
  program: string,
  args: readonly string[],
  { cwd, input = '', env: changes, onLine }: ProcessOptions = {},
): Promise<ProcessResult> {
  const seconds = limitSeconds();
  // Under a parallel make, the flags of the outer one would reach the make that Verilator needs.
  const env = { MAKEFLAGS: '', MFLAGS: '', ...(cwd !== undefined && TEMPORARY_FILES_HERE), ...changes };
  const child = execa(program, args, { cwd, env, all: true, input, reject: false });
  const timer = setTimeout(() => {
    if (child.pid !== undefined) endDescendants(child.pid);
    child.kill();
  }, seconds * 1000);
  if (onLine) createInterface({ input: child.stdout }).on('line', onLine);
  const { failed, code, all, signal } = await child.finally(() => clearTimeout(timer));
  if (code === 'ENOENT' || code === 'EACCES') throw new MissingToolError(`${program} cannot be run (${code}).`);
  if (child.killed)
    throw new CheckError(`${program} was stopped after ${seconds} s. SYSTOLITH_TIMEOUT sets that limit.`);
  if (cwd !== undefined) {
    // A compiler removes what it could not finish, so the disk may have room again.
    if (failed && NO_ROOM.test(all)) throw outOfRoom(`${basename(program)} ran out of disk space`);
    await requireRoom(cwd, basename(program));
  }
  return { succeeded: !failed, output: signal === undefined ? all : `${all}\nEnded by ${signal}.` };
}

export function toolFailure(program: string, output: string): CheckError {
  return new CheckError(`${program} failed:\n${output.trim().split('\n').slice(-SHOWN_LINES).join('\n')}`);
}

export async function execute(program: string, args: readonly string[], options?: ProcessOptions): Promise<string> {
  const { succeeded, output } = await attempt(program, args, options);
  if (!succeeded) throw toolFailure(program, output);
  return output;
}
