import { join } from 'node:path';
import { UsageError } from '../base/errors.js';
import { staleFiles, updateFolder } from '../emit/folder.js';
import type { FolderChanges, StaleFile } from '../emit/folder.js';
import { integrationsIn } from '../emit/integration.js';
import type { Integration } from '../emit/integration.js';
import { manifestOf } from '../emit/manifest.js';
import type { Manifest } from '../emit/manifest.js';
import { projectFiles } from '../emit/project.js';
import { inUsersCode } from './design-file.js';
import { buildTarget } from './target.js';
import type { DesignSource, Progress, TargetOptions } from './target.js';

export interface GenerateOptions extends TargetOptions {
  /** The folder to write, `build/TOP` by default. */
  readonly out?: string;
  /** Further files, for these kinds of project. */
  readonly with?: readonly (Integration | 'all')[];
  /** Writes nothing, and lists the files that are stale. */
  readonly check?: boolean;
  readonly onProgress?: Progress;
}

export interface GenerateResult extends FolderChanges {
  readonly folder: string;
  readonly manifest: Manifest;
  /** Only with `check`. */
  readonly stale?: readonly StaleFile[];
}

/** Writes RTL, a testbench, a file list, a Makefile and a manifest. */
export async function generate(design: DesignSource, options: GenerateOptions = {}): Promise<GenerateResult> {
  if (options.out === '') throw new UsageError('the name of the output folder is empty.');
  const core = { integrations: integrationsIn(options.with ?? []), ...(await buildTarget(design, options)) };
  const folder = options.out ?? join('build', core.top.name);
  options.onProgress?.('Writing the Verilog and its testbench');
  const files = await inUsersCode('', () => projectFiles(core));
  const manifest = manifestOf(core, files);
  if (options.check)
    return { folder, manifest, removed: [], saved: [], stale: await staleFiles(folder, files, manifest) };
  return { folder, manifest, ...(await updateFolder(folder, files, manifest)) };
}
