// Compiles src/ into an empty dist/, so that a deleted source leaves nothing behind to be packed.
// Checking types would double the time of every install, and `npm run typecheck` does that.
import { chmodSync, rmSync } from 'node:fs';
import { execaSync } from 'execa';

rmSync('dist', { recursive: true, force: true });
for (const project of ['.', 'src/browser'])
  execaSync('tsc', ['-p', project, '--noCheck'], { preferLocal: true, stdio: 'inherit' });
chmodSync('dist/cli/main.js', 0o755);
