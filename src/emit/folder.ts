import { existsSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { own } from '../base/collections.js';
import { UsageError } from '../base/errors.js';
import { onFile, readIfPresent, writeIfChanged, writeWhole } from '../base/files.js';
import { digest, MANIFEST_PATH, parseManifest } from './manifest.js';
import type { Manifest } from './manifest.js';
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

async function earlierFiles(folder: string): Promise<Manifest['files']> {
  const path = join(folder, MANIFEST_PATH);
  const text = (await readIfPresent(path))?.toString();
  return text === undefined ? {} : parseManifest(text, path).files;
}

export interface StaleFile {
  readonly path: string;
  readonly flaw: 'missing' | 'out of date' | 'edited' | 'left over';
}

/** Of all but the RTL only what is there counts, since a project may commit no more. Git may change line ends. */
export async function staleFiles(folder: string, files: Files): Promise<StaleFile[]> {
  const ours = await earlierFiles(folder);
  const stale: StaleFile[] = [];
  for (const path of new Set([...Object.keys(files), ...Object.keys(ours)])) {
    const found = (await readIfPresent(join(folder, path)))?.toString().replaceAll('\r\n', '\n');
    const [wanted, recorded] = [own(files, path), own(ours, path)];
    if (found === wanted) continue;
    if (found === undefined) stale.push(...(path.startsWith('rtl/') ? [{ path, flaw: 'missing' as const }] : []));
    else if (wanted === undefined) stale.push({ path, flaw: 'left over' });
    else stale.push({ path, flaw: recorded === undefined || recorded === digest(found) ? 'out of date' : 'edited' });
  }
  return stale;
}

/** Brings a folder up to date. The earlier manifest says which files are ours; no other is changed or removed. */
export async function updateFolder(folder: string, files: Files, manifest: Manifest): Promise<FolderChanges> {
  const ours = await earlierFiles(folder);

  const outdated = new Map<string, Buffer | undefined>();
  for (const path of new Set([...Object.keys(ours), ...Object.keys(files)])) {
    const found = await readIfPresent(join(folder, path));
    if (found?.toString() === own(files, path)) continue;
    if (found && own(ours, path) === undefined) {
      throw new UsageError(`${join(folder, path)} is not Systolith's to overwrite. Move it, or choose another folder.`);
    }
    outdated.set(path, found);
  }

  const changes = { removed: new Array<string>(), saved: new Array<string>() };
  for (const [path, found] of outdated) {
    if (found && digest(found) !== own(ours, path)) {
      const copy = freeCopyName(folder, path);
      await writeWhole(join(folder, copy), found);
      changes.saved.push(copy);
    }
    const [target, content] = [join(folder, path), own(files, path)];
    if (content === undefined) changes.removed.push(path);
    await (content === undefined ? onFile('remove', target, () => rm(target)) : writeWhole(target, content));
  }
  await writeIfChanged(join(folder, MANIFEST_PATH), `${JSON.stringify(manifest, undefined, 2)}\n`);
  return changes;
}
