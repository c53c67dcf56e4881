import { existsSync } from 'node:fs';
import { readdir, rename, rmdir } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import {
  cached,
  makeFolderFor,
  onFile,
  own,
  readIfPresent,
  removeAll,
  removeOnExit,
  UsageError,
  withLock,
  writeAll,
} from '../base/index.js';
import { digest, MANIFEST_PATH, parseManifest, type Manifest } from './manifest.js';
import type { Files } from './rtl.js';

export interface FolderChanges {
  /** Files of an earlier run that this one does not have. */
  readonly removed: readonly string[];
  /** Copies of generated files that had been edited since. */
  readonly saved: readonly string[];
}

function freeCopyName(folder: string, path: string): string {
  let copy = `${path}.edited`;
  for (let number = 2; existsSync(join(folder, copy)); number++) copy = `${path}.edited${number}`;
  return copy;
}

async function earlierManifest(
  folder: string,
  name: string = MANIFEST_PATH,
): Promise<Pick<Manifest, 'files' | 'command'>> {
  const path = join(folder, name);
  const text = (await readIfPresent(path))?.toString();
  return text === undefined ? { files: {} } : parseManifest(text, path);
}

/** Git may change line ends, which is no edit. */
function asWritten(found: Buffer): string {
  return found.toString().replaceAll('\r\n', '\n');
}

export interface StaleFile {
  readonly path: string;
  readonly flaw: 'missing' | 'out of date' | 'edited' | 'left over';
}

/** What only the testbench needs, and a project need not commit. */
const OPTIONAL = /^(tb\/|Makefile$|files\.f$)/;

/** A file is not stale for quoting another command that gives the same core, as with another path to its design. */
export async function staleFiles(folder: string, files: Files, { command = '' }: Manifest): Promise<StaleFile[]> {
  const { files: ours, command: quoted = command } = await earlierManifest(folder);
  const stale: StaleFile[] = [];
  for (const path of new Set([...Object.keys(files), ...Object.keys(ours)])) {
    const [bytes, wanted, recorded] = [await readIfPresent(join(folder, path)), own(files, path), own(ours, path)];
    if (!bytes) {
      if (wanted !== undefined && !OPTIONAL.test(path)) stale.push({ path, flaw: 'missing' });
      continue;
    }
    const found = asWritten(bytes);
    if (wanted === undefined) stale.push({ path, flaw: 'left over' });
    else if (found !== wanted && found.replaceAll(quoted, () => command) !== wanted)
      stale.push({ path, flaw: recorded === undefined || recorded === digest(found) ? 'out of date' : 'edited' });
  }
  return stale;
}

/** An update's own folder. It has the new files until all are written, and the manifest of each update that was broken off. */
const UPDATE = '.systolith-update';

/** For each file that we may have written, the digests that it may have. */
async function oursIn(folder: string): Promise<Map<string, string[]>> {
  const names = await readdir(join(folder, UPDATE)).catch(() => []);
  const manifests = [MANIFEST_PATH, ...names.flatMap((name) => (name.endsWith('.json') ? join(UPDATE, name) : []))];
  const ours = new Map<string, string[]>();
  for (const manifest of manifests) {
    const { files } = await earlierManifest(folder, manifest);
    for (const [path, recorded] of Object.entries(files)) cached(ours, path, () => []).push(recorded);
  }
  return ours;
}

/** The files that must be written or removed, each with its content if a user has edited it. */
async function outdatedIn(folder: string, files: Files): Promise<Map<string, Buffer | undefined>> {
  const [ours, outdated] = [await oursIn(folder), new Map<string, Buffer | undefined>()];
  for (const path of new Set([...ours.keys(), ...Object.keys(files)])) {
    const found = await readIfPresent(join(folder, path));
    if ((found && asWritten(found)) === own(files, path)) continue;
    if (found && !ours.has(path)) {
      throw new UsageError(`${join(folder, path)} is not Systolith's to overwrite. Move it, or choose another folder.`);
    }
    outdated.set(path, found && !ours.get(path)?.includes(digest(asWritten(found))) ? found : undefined);
  }
  return outdated;
}

async function hasManifest(folder: string, text: string): Promise<boolean> {
  return String(await readIfPresent(join(folder, MANIFEST_PATH))) === text;
}

async function move(from: string, to: string): Promise<void> {
  await makeFolderFor(to);
  await onFile('write', to, () => rename(from, to));
}

/** Nothing is replaced until all is written, so a full disk leaves the earlier core whole. */
async function update(folder: string, files: Files, manifestText: string): Promise<FolderChanges> {
  const outdated = await outdatedIn(folder, files);
  const [staging, pending] = [resolve(folder, UPDATE, 'new'), join(folder, UPDATE, `${digest(manifestText)}.json`)];
  const removed: string[] = [];
  const [copies, written] = [new Map<string, Buffer>(), new Map<string, string>()];
  for (const [path, edited] of outdated) {
    const content = own(files, path);
    if (edited) copies.set(freeCopyName(folder, path), edited);
    if (content === undefined) removed.push(path);
    else written.set(path, content);
  }
  // The manifest comes last, so that Make never takes a half-done folder for a new one.
  if (!(await hasManifest(folder, manifestText))) written.set(MANIFEST_PATH, manifestText);

  const forget = removeOnExit(staging);
  try {
    await writeAll(staging, Object.fromEntries<string | Buffer>([...copies, ...written, ['.pending', manifestText]]));
    await move(join(staging, '.pending'), pending);
    for (const path of copies.keys()) await move(join(staging, path), join(folder, path));
    for (const path of removed) await removeAll(join(folder, path));
    for (const path of written.keys()) await move(join(staging, path), join(folder, path));
    await removeAll(join(folder, UPDATE));
  } finally {
    await removeAll(staging);
    await rmdir(join(folder, UPDATE)).catch(() => undefined);
    forget();
  }
  return { removed, saved: [...copies.keys()] };
}

/** Brings a folder up to date. The earlier manifest says which files are ours; no other is changed or removed. */
export async function updateFolder(folder: string, files: Files, manifest: Manifest): Promise<FolderChanges> {
  const manifestText = `${JSON.stringify(manifest, undefined, 2)}\n`;
  // A folder that is right already may be read-only.
  const isRight =
    !existsSync(join(folder, UPDATE)) &&
    (await hasManifest(folder, manifestText)) &&
    (await outdatedIn(folder, files).catch(() => undefined))?.size === 0;
  return isRight ? { removed: [], saved: [] } : withLock(folder, () => update(folder, files, manifestText));
}
