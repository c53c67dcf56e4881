// Compiles src/ into an empty dist/, so that a deleted source leaves nothing behind to be packed.
import { chmodSync, rmSync } from 'node:fs';
import { execaSync } from 'execa';

rmSync('dist', { recursive: true, force: true });
for (const project of ['.', 'src/browser']) execaSync('tsc', ['-p', project], { preferLocal: true, stdio: 'inherit' });
chmodSync('dist/cli/main.js', 0o755);
