import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The folder that holds our own code: `src/` under test, `dist/` when installed. */
export const codeRoot: string = fileURLToPath(new URL('..', import.meta.url));

export function packagePath(...parts: string[]): string {
  return join(codeRoot, '..', ...parts);
}

export function readPackageFile(...parts: string[]): string {
  return readFileSync(packagePath(...parts), 'utf8');
}

export const version: string = (JSON.parse(readPackageFile('package.json')) as { version: string }).version;
