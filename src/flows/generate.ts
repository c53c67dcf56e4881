import { join } from 'node:path';
import { UsageError } from '../base/index.js';
import {
  DEFAULT_SEED,
  goldenVectors,
  integrationsIn,
  manifestOf,
  projectFiles,
  staleFiles,
  updateFolder,
} from '../emit/index.js';
import type { FolderChanges, Integration, Manifest, StaleFile } from '../emit/index.js';
import { inUsersCode } from './design-file.js';
import { buildTarget, type DesignSource, type Progress, type TargetOptions } from './target.js';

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
  /** The scenarios that the testbench of a large core leaves out. */
  readonly leftOut: readonly string[];
  /** Only with `check`. */
  readonly stale?: readonly StaleFile[];
}

/** Writes RTL, a testbench, a file list, a Makefile and a manifest. */
export async function generate(design: DesignSource, options: GenerateOptions = {}): Promise<GenerateResult> {
  if (options.out === '') throw new UsageError('the name of the output folder is empty.');
  const core = { integrations: integrationsIn(options.with ?? []), ...(await buildTarget(design, options)) };
  const folder = options.out ?? join('build', core.top.name);
  options.onProgress?.('Working out the golden vectors');
  const { files: vectors, leftOut } = await inUsersCode('', () => goldenVectors(core.blueprint.protocol, DEFAULT_SEED));
  options.onProgress?.('Writing the Verilog');
  const files = projectFiles(core, vectors);
  const made = { folder, manifest: manifestOf(core, files), leftOut };
  if (options.check) return { ...made, removed: [], saved: [], stale: await staleFiles(folder, files, made.manifest) };
  return { ...made, ...(await updateFolder(folder, files, made.manifest)) };
}
