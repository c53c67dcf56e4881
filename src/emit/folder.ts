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

async function earlierManifest(folder: string): Promise<Pick<Manifest, 'files' | 'command'>> {
  const path = join(folder, MANIFEST_PATH);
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

/** Brings a folder up to date. The earlier manifest says which files are ours; no other is changed or removed. */
export async function updateFolder(folder: string, files: Files, manifest: Manifest): Promise<FolderChanges> {
  const { files: ours } = await earlierManifest(folder);

  const outdated = new Map<string, Buffer | undefined>();
  for (const path of new Set([...Object.keys(ours), ...Object.keys(files)])) {
    const found = await readIfPresent(join(folder, path));
    if ((found && asWritten(found)) === own(files, path)) continue;
    if (found && own(ours, path) === undefined) {
      throw new UsageError(`${join(folder, path)} is not Systolith's to overwrite. Move it, or choose another folder.`);
    }
    outdated.set(path, found);
  }

  const changes = { removed: new Array<string>(), saved: new Array<string>() };
  for (const [path, found] of outdated) {
    if (found && digest(asWritten(found)) !== own(ours, path)) {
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
