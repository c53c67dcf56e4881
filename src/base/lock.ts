import { randomInt, randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { readdir, rm, stat, utimes, writeFile } from 'node:fs/promises';
import { hostname } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { UsageError } from './errors.js';
import { makeFolder, onFile } from './files.js';
import { removeOnExit } from './leftovers.js';

const CLAIM = /^\.systolith-lock\.(\d+)\.[\da-f-]+\.(.*)$/;
const HOST = encodeURIComponent(hostname());
/** A holder touches its claim this often, in milliseconds, and one that is older than `stale` is taken for dead. */
const BEAT = { every: 2000, stale: 60_000 };

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** Also removes the claims of processes that were killed. */
async function hasRival(folder: string, own: string): Promise<boolean> {
  for (const name of await readdir(folder)) {
    const [, pid, host] = CLAIM.exec(name) ?? [];
    if (pid === undefined || name === own) continue;
    const touched = (await stat(join(folder, name)).catch(() => undefined))?.mtimeMs ?? 0;
    if (Date.now() - touched < BEAT.stale && (host !== HOST || isRunning(Number(pid)))) return true;
    await rm(join(folder, name), { force: true });
  }
  return false;
}

/**
 * Works on a folder while no other process does. Each writes a claim of its own and then looks for others, so taking
 * over from a killed process needs no second lock, and no wait.
 */
export async function withLock<T>(folder: string, work: () => Promise<T>): Promise<T> {
  const name = `.systolith-lock.${process.pid}.${randomUUID()}.${HOST}`;
  const claim = resolve(folder, name);
  await makeFolder(folder);
  const forget = removeOnExit(claim);
  const touch = (): void => void utimes(claim, new Date(), new Date()).catch(() => undefined);
  const heartbeat = setInterval(touch, BEAT.every);
  try {
    await onFile('write in', folder, async () => {
      await writeFile(claim, '');
      while (await hasRival(folder, name)) {
        await rm(claim, { force: true });
        await sleep(randomInt(20, 200));
        await writeFile(claim, '');
      }
    });
    const result = await work();
    if (existsSync(claim)) return result;
    throw new UsageError(`another command took over ${folder} while this one stood still. Run it again.`);
  } finally {
    clearInterval(heartbeat);
    await rm(claim, { force: true }).catch(() => undefined);
    forget();
  }
}
