import { statSync } from 'node:fs';
import { onFile, parseStamped, readText, UsageError, writeWhole, type StampedFormat } from '../../base/index.js';
import { commandLine } from '../../emit/index.js';

/** Writes a file, but over nothing except an earlier one of its kind. */
export async function writeStamped<T>(path: string, kind: StampedFormat<T>, text: string): Promise<void> {
  if (path === '') throw new UsageError('the name of the output file is empty.');
  const found = await onFile('write', path, () => Promise.resolve(statSync(path, { throwIfNoEntry: false })));
  if (found && !found.isFile()) throw new UsageError(`${path} is no plain file. Name one, such as plan.json.`);
  if (found?.size)
    parseStamped(readText(path), path, kind, 'It is not ours to overwrite: move it, or choose another name.');
  await writeWhole(path, text);
}

/** The command that builds a matrix multiplier to a plan. */
export function buildCommand(sizes: readonly string[], scheme: string, file: string): string | undefined {
  const flags = sizes.flatMap((size) => ['-p', size]);
  return commandLine({ invocation: ['matmul', ...flags] }, 'generate', '--protect', scheme, '-p', file);
}
