import { randomUUID } from 'node:crypto';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { UsageError } from './errors.js';
import { onFile } from './files.js';
import { removeOnExit } from './leftovers.js';

/** Lends an empty folder, and removes it afterwards, even if the process exits first. */
export async function inScratchFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = await onFile('make a folder in', tmpdir(), () => mkdtemp(join(tmpdir(), 'systolith-')));
  const forget = removeOnExit(folder);
  try {
    return await work(folder);
  } finally {
    await rm(folder, { recursive: true, force: true, maxRetries: 3 });
    forget();
  }
}

export function outOfRoom(what: string): UsageError {
  return new UsageError(`${what}. Make room in the temporary folder ${tmpdir()}, or set TMPDIR to another.`);
}

// More than a file system keeps in a block that is already allocated.
const PROBE_BYTES = 2 ** 16;

/** Simulators and Yosys ignore a write that fails, so on a full disk they exit 0 and leave files cut short. */
export async function requireRoom(folder: string, writer: string): Promise<void> {
  const probe = join(folder, `.room-${randomUUID()}`);
  try {
    await writeFile(probe, Buffer.alloc(PROBE_BYTES, 1));
  } catch {
    throw outOfRoom(`${writer} ran out of disk space`);
  } finally {
    await rm(probe, { force: true });
  }
}
