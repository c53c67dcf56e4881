import { existsSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { own } from '../base/collections.js';
import { UsageError } from '../base/errors.js';
import { onFile, readIfPresent, writeWhole } from '../base/files.js';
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

/** Brings a folder up to date. The earlier manifest says which files are ours; no other is changed or removed. */
export async function updateFolder(folder: string, files: Files, manifest: Manifest): Promise<FolderChanges> {
  const manifestPath = join(folder, MANIFEST_PATH);
  const earlierText = (await readIfPresent(manifestPath))?.toString();
  const ours = earlierText === undefined ? {} : parseManifest(earlierText, manifestPath).files;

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
  await writeWhole(manifestPath, `${JSON.stringify(manifest, undefined, 2)}\n`);
  return changes;
}
