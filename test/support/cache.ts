import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

// The tests share a build cache of their own, so that they neither trust nor fill the user's.
export default function setup() {
  const folder = mkdtempSync(join(tmpdir(), 'systolith-test-cache-'));
  process.env.SYSTOLITH_CACHE = folder;
  return () => rmSync(folder, { recursive: true, force: true });
}
