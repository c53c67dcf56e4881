import { closeSync, fstatSync, openSync, readFileSync, readSync, rmSync } from 'node:fs';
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

const MAX_FILE_BYTES = 2 ** 28;
const CHUNK_BYTES = 2 ** 16;

/** Undefined if there is too much. A pipe does not say its size, so that is counted as it comes. */
function readWithinLimit(descriptor: number): Buffer | undefined {
  const status = fstatSync(descriptor);
  if (status.size > MAX_FILE_BYTES) return undefined;
  if (status.isFile()) return readFileSync(descriptor);
  const [chunks, chunk] = [new Array<Buffer>(), Buffer.alloc(CHUNK_BYTES)];
  for (let total = 0; total <= MAX_FILE_BYTES;) {
    const length = readSync(descriptor, chunk);
    if (length === 0) return Buffer.concat(chunks);
    chunks.push(Buffer.from(chunk.subarray(0, length)));
    total += length;
  }
  return undefined;
}

/** A file of data or settings. It does not wait, since a scheme that names one is built without waiting. */
export function readUsersFile(path: string): Buffer {
  let descriptor: number | undefined;
  let bytes: Buffer | undefined;
  try {
    descriptor = openSync(path, 'r');
    bytes = readWithinLimit(descriptor);
  } catch (error) {
    throw fileError('read', path, error);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
  if (!bytes)
    throw new UsageError(`${path}: it is larger than the ${MAX_FILE_BYTES / 2 ** 20} MiB that a file may be.`);
  return bytes;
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

/** Refuses a path that holds anything but an earlier file of our own, which has `mark` near its start. */
export async function requireReplaceable(path: string, mark: RegExp): Promise<void> {
  if (path === '') throw new UsageError('the name of an output file is empty.');
  const found = await readIfPresent(path);
  if (found?.length && !mark.test(found.toString('utf8', 0, 1024)))
    throw new UsageError(`${path} is not Systolith's to overwrite. Move it, or choose another place.`);
}

/** Leaves a file that is already right with its old time, so that Make rebuilds nothing from it. */
export async function writeIfChanged(path: string, content: string): Promise<void> {
  if ((await readIfPresent(path))?.toString() !== content) await writeWhole(path, content);
}

export async function removeAll(path: string): Promise<void> {
  await onFile('remove', path, () => rm(path, { recursive: true, force: true, maxRetries: 3 }));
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
