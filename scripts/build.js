// Builds an empty dist/: the library and the command as one bundle in chunks, their declarations, and the report's script.
// Checking types would double the time of every install, and `npm run typecheck` does that.
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { build } from 'rolldown';

/** Each is large, or reads files of its own, and is loaded only when it is needed. */
const EXTERNAL = ['jiti', 'mathjs'];

/** The licences of the packages whose code is in the bundle. */
function licences(inputs) {
  const folders = new Set(inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []));
  return [...folders].sort().map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    return `${name} ${version}\n\n${file ? readFileSync(join(folder, file), 'utf8') : license}`;
  });
}

rmSync('dist', { recursive: true, force: true });
const tsc = (...args) => execa('tsc', [...args, '--noCheck'], { preferLocal: true, stdio: 'inherit' });
const ENTRIES = ['index', 'cli/main', 'cli/command-thread', 'cli/task', 'cli/task-thread'];
const [{ output }] = await Promise.all([
  build({
    // They share their chunks, so a design file's Design is the command's own class.
    input: Object.fromEntries(ENTRIES.map((name) => [name, `src/${name}.ts`])),
    platform: 'node',
    external: EXTERNAL,
    transform: { target: 'node20' },
    // Loading one of our files does nothing, so a command loads only those that it uses, and not all behind a door.
    treeshake: { moduleSideEffects: [{ test: /[\\/]src[\\/](?!.*node_modules).*\.ts$/, sideEffects: false }] },
    // Chunks are one folder down, where src/base/package-root.ts expects to be. Errors are named for their classes.
    output: {
      dir: 'dist',
      chunkFileNames: 'chunks/[name]-[hash].js',
      keepNames: true,
      comments: { legal: true, jsdoc: false, annotation: false },
    },
  }),
  tsc('-p', '.', '--emitDeclarationOnly'),
  tsc('-p', 'src/browser'),
]);
writeFileSync('dist/LICENCES.txt', licences(output.flatMap(({ moduleIds }) => moduleIds ?? [])).join('\n\n---\n\n'));
chmodSync('dist/cli/main.js', 0o755);
