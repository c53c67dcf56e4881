import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { packagePath, readPackageFile, readWhole, writeWhole } from '../base/index.js';
import { attempt, CacheEntry, execute, withCompiler } from '../tools/index.js';

const FOLDER = ['sim', 'fault-sim'];
const FLAGS = ['-std=c++17', '-O2', '-Wno-psabi'];

interface Toolchain {
  readonly compiler: string;
  readonly flags: readonly string[];
  /** The compiler's macros, which name its release and the vector instructions that it will use. */
  readonly target: string;
}

function toolchainIn(cwd: string): Promise<Toolchain> {
  return withCompiler(async (compiler) => {
    for (const flags of [[...FLAGS, '-march=native'], FLAGS]) {
      const { succeeded, output } = await attempt(compiler, [...flags, '-dM', '-E', '-x', 'c++', '-'], { cwd });
      if (succeeded) return { compiler, flags, target: output.split('\n').sort().join('\n') };
    }
    return undefined;
  });
}

/** Puts the simulator in a folder. It is compiled once for each kind of processor, and serves every design. */
export async function simulatorIn(folder: string): Promise<string> {
  const toolchain = await toolchainIn(folder);
  const sources = readdirSync(packagePath(...FOLDER))
    .sort()
    .map((name) => readPackageFile(...FOLDER, name));
  const [entry, program] = [new CacheEntry('fault-sim', [toolchain, sources]), join(folder, 'fault-sim')];
  const built = await entry.read();
  if (built) {
    await writeWhole(program, built, 0o755);
  } else {
    const main = packagePath(...FOLDER, 'main.cpp');
    await execute(toolchain.compiler, [...toolchain.flags, main, '-o', program], { cwd: folder });
    await entry.write(await readWhole(program));
  }
  return program;
}
