import { isAbsolute, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { UsageError } from './errors.js';
import { codeRoot } from './package-root.js';

/** A call stack that is turned into text only if a message needs it, since that is the slow part. */
export interface Origin {
  readonly stack?: string;
}

// Deep enough to climb out of our own frames from anywhere in the builder.
const STACK_DEPTH = 24;

export function here(): Origin {
  const origin = {};
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = STACK_DEPTH;
  Error.captureStackTrace(origin);
  Error.stackTraceLimit = limit;
  return origin;
}

/** `file:line` of the innermost frame that is neither ours nor a dependency's. */
export function userLine(origin: Origin): string | undefined {
  for (const frame of (origin.stack ?? '').split('\n')) {
    const [, place, line] = /^\s*at (?:async )?(?:[^(]*? \()?(.+?):(\d+):\d+\)?$/.exec(frame) ?? [];
    if (place === undefined || line === undefined) continue;
    const file = place.startsWith('file:') ? fileURLToPath(place) : place;
    if (!isAbsolute(file) || file.startsWith(codeRoot) || /[\\/]node_modules[\\/]/.test(file)) continue;
    const near = relative(process.cwd(), file);
    return `${near.startsWith('..') ? file : near}:${line}`;
  }
  return undefined;
}

/** An error for a mistake in a design, pointing at the user's line. */
export function misuse(message: string, origin: Origin = here()): UsageError {
  const line = userLine(origin);
  return new UsageError(line === undefined ? message : `${line}: ${message}`);
}

const warned = new Set<string>();

export const WARNING = 'SystolithWarning';

/** A process warning for a likely mistake, at the user's line. A design may be built many times, and it comes once. */
export function warn(message: string): void {
  const { message: placed } = misuse(message);
  if (!warned.has(placed)) process.emitWarning(placed, WARNING);
  warned.add(placed);
}
