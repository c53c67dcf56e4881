import { join } from 'node:path';
import { UsageError } from '../base/errors.js';
import { updateFolder } from '../emit/folder.js';
import type { FolderChanges } from '../emit/folder.js';
import { manifestOf } from '../emit/manifest.js';
import type { Manifest } from '../emit/manifest.js';
import { projectFiles } from '../emit/project.js';
import { buildTarget } from './target.js';
import type { DesignSource, TargetOptions } from './target.js';

export interface GenerateOptions extends TargetOptions {
  /** The folder to write, `build/TOP` by default. */
  readonly out?: string;
}

export interface GenerateResult extends FolderChanges {
  readonly folder: string;
  readonly manifest: Manifest;
}

/** Writes RTL, a testbench, a file list, a Makefile and a manifest. */
export async function generate(design: DesignSource, options: GenerateOptions = {}): Promise<GenerateResult> {
  if (options.out === '') throw new UsageError('the name of the output folder is empty.');
  const core = await buildTarget(design, options);
  const folder = options.out ?? join('build', core.top.name);
  const files = projectFiles(core);
  const manifest = manifestOf(core, files);
  return { folder, manifest, ...(await updateFolder(folder, files, manifest)) };
}
