import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { readIfPresent, removeAll, UsageError, writeWhole } from '../base/index.js';
import { digest } from '../emit/index.js';

export function cacheFolder(): string {
  const { SYSTOLITH_CACHE: chosen = '', XDG_CACHE_HOME: shared = '' } = process.env;
  return chosen === '' ? join(shared === '' ? join(homedir(), '.cache') : shared, 'systolith') : resolve(chosen);
}

/** A cache that cannot be read or written, as in a read-only home, only makes things slower. */
async function unlessUnusable<T>(access: Promise<T>): Promise<T | undefined> {
  try {
    return await access;
  } catch (error) {
    if (error instanceof UsageError) return undefined;
    throw error;
  }
}

const SEAL_LENGTH = digest('').length;

/** One file in the cache, found by everything that it was made from. Entries are sealed, so damage is a miss. */
export class CacheEntry {
  readonly #path: string;

  constructor(kind: string, madeFrom: unknown, folder: string = cacheFolder()) {
    this.#path = join(folder, kind, digest(JSON.stringify(madeFrom)));
  }

  async read(): Promise<Buffer | undefined> {
    const sealed = await unlessUnusable(readIfPresent(this.#path));
    const content = sealed?.subarray(SEAL_LENGTH);
    return content && sealed?.toString('latin1', 0, SEAL_LENGTH) === digest(content) ? content : undefined;
  }

  async write(content: Buffer): Promise<void> {
    await unlessUnusable(writeWhole(this.#path, Buffer.concat([Buffer.from(digest(content)), content])));
  }

  async remove(): Promise<void> {
    await unlessUnusable(removeAll(this.#path));
  }
}
