// Stands in for the yosys command with its WebAssembly build, on the files under the current folder.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Exit, runYosys } from '@yowasp/yosys';

function readTree(folder) {
  const entries = readdirSync(folder, { withFileTypes: true }).map((entry) => {
    const path = join(folder, entry.name);
    return [entry.name, entry.isDirectory() ? readTree(path) : readFileSync(path)];
  });
  return Object.fromEntries(entries);
}

const args = process.argv.slice(2);
const given = args.includes('-V') ? {} : readTree('.');
const copyTo = (stream) => (bytes) => bytes && stream.write(bytes.slice());
try {
  const files = await runYosys(args, given, { stdout: copyTo(process.stdout), stderr: copyTo(process.stderr) });
  for (const [name, content] of Object.entries(files ?? {})) {
    const isFile = typeof content === 'string' || content instanceof Uint8Array;
    if (isFile && !(name in given)) writeFileSync(name, content);
  }
} catch (error) {
  if (!(error instanceof Exit)) throw error;
  process.exitCode = error.code;
}
