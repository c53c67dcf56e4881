import { randomUUID } from 'node:crypto';
import { closeSync, fstatSync, openSync, readFileSync, readSync } from 'node:fs';
import { chmod, mkdir, readFile, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { reasonOf, SystolithError, UsageError } from './errors.js';
import { removeOnExit } from './leftovers.js';

function fileError(verb: string, path: string, error: unknown): UsageError {
  return new UsageError(`cannot ${verb} ${path}: ${reasonOf(error)}.`, { cause: error });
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

async function isFolder(path: string): Promise<boolean> {
  return (await stat(path).catch(() => undefined))?.isDirectory() ?? false;
}

/** Node's recursive mkdir reports a read-only or full disk as a missing file. */
async function makeWithParents(folder: string): Promise<void> {
  if (await isFolder(folder)) return;
  if (dirname(folder) !== folder) await makeWithParents(dirname(folder));
  try {
    await mkdir(folder);
  } catch (error) {
    // Another process may have made it just now.
    if (!(await isFolder(folder))) throw error;
  }
}

export function makeFolder(folder: string): Promise<void> {
  return onFile('make the folder', folder, () => makeWithParents(folder));
}

export function makeFolderFor(path: string): Promise<void> {
  return makeFolder(dirname(path));
}

/** A file's content, at once or piece by piece. */
export type Content = string | Buffer | Iterable<string | Buffer> | AsyncIterable<string | Buffer>;

/** Writes a file whole or not at all, and makes its folder. A link stays a link, and a file keeps its mode. */
export async function writeWhole(path: string, content: Content, mode?: number): Promise<void> {
  await makeFolderFor(path);
  const target = await realpath(path).catch(() => resolve(path));
  const temporary = join(dirname(target), `.systolith-${randomUUID()}`);
  const forget = removeOnExit(temporary);
  try {
    const wanted = mode ?? (await stat(target).catch(() => undefined))?.mode;
    await writeFile(temporary, content);
    if (wanted !== undefined) await chmod(temporary, wanted);
    await rename(temporary, target);
  } catch (error) {
    await rm(temporary, { force: true }).catch(() => undefined);
    throw error instanceof SystolithError ? error : fileError('write', path, error);
  } finally {
    forget();
  }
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

export async function writeAll(folder: string, files: Readonly<Record<string, Content>>): Promise<void> {
  for (const [path, content] of Object.entries(files)) await writeWhole(join(folder, path), content);
}
