import { readFileSync, rmSync } from 'node:fs';
import { mkdir, mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { getSystemErrorMap } from 'node:util';
import writeFileAtomic from 'write-file-atomic';
import { messageOf, UsageError } from './errors.js';

function fileError(verb: string, path: string, error: unknown): UsageError {
  const reason = getSystemErrorMap().get((error as NodeJS.ErrnoException).errno ?? 0)?.[1] ?? messageOf(error);
  return new UsageError(`cannot ${verb} ${path}: ${reason}.`, { cause: error });
}

/** Runs a file operation, and reports a failure as the user's path and the system's reason. */
export async function onFile<T>(verb: string, path: string, operation: () => Promise<T>): Promise<T> {
  try {
    return await operation();
  } catch (error) {
    throw fileError(verb, path, error);
  }
}

export function readWhole(path: string): Promise<Buffer> {
  return onFile('read', path, () => readFile(path));
}

/** For a file that a scheme's parameter names, since a scheme is built without waiting. */
export function readWholeSync(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw fileError('read', path, error);
  }
}

export function readIfPresent(path: string): Promise<Buffer | undefined> {
  return onFile('read', path, () =>
    readFile(path).catch((error: unknown) => {
      if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
      throw error;
    }),
  );
}

export async function makeFolderFor(path: string): Promise<void> {
  await onFile('make the folder', dirname(path), () => mkdir(dirname(path), { recursive: true }));
}

/** Writes a file whole or not at all, and makes its folder. */
export async function writeWhole(path: string, content: string | Buffer, mode?: number): Promise<void> {
  await makeFolderFor(path);
  await onFile('write', path, () => writeFileAtomic(path, content, { mode, fsync: false }));
}

export async function writeAll(folder: string, files: Readonly<Record<string, string>>): Promise<void> {
  for (const [path, content] of Object.entries(files)) await writeWhole(join(folder, path), content);
}

const scratchFolders = new Set<string>();

function removeScratchFolders(): void {
  for (const folder of scratchFolders) rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
}

/** Lends an empty folder, and removes it afterwards, even if the process exits first. */
export async function inScratchFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = await onFile('make a folder in', tmpdir(), () => mkdtemp(join(tmpdir(), 'systolith-')));
  if (scratchFolders.size === 0) process.once('exit', removeScratchFolders);
  scratchFolders.add(folder);
  try {
    return await work(folder);
  } finally {
    await rm(folder, { recursive: true, force: true });
    scratchFolders.delete(folder);
    if (scratchFolders.size === 0) process.off('exit', removeScratchFolders);
  }
}
