import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { mapValues, packagePath, readIfPresent, readWhole, writeWhole } from '../base/index.js';
import { ANY_FOLDER, benchPaths, VERILATOR_FLAGS } from '../emit/index.js';
import { CacheEntry } from './cache.js';
import { TOOLS, versionOf } from './catalog.js';
import { verilatorCompiler } from './compiler.js';
import { execute } from './process.js';
import type { BuildRequest, Simulator } from './simulator.js';

// Verilator's own library and headers are the same for every design, and take longer to compile than a small one.
const RUNTIME_FILES = ['verilated.o', 'verilated_dpi.o', 'verilated_threads.o', 'verilated_vcd_c.o', 'runtime.h.gch'];
const MAX_SEED = 2 ** 31 - 1;

async function compile(
  { folder, top, rtl, bench: files }: BuildRequest,
  flags: readonly string[],
  toolchain: unknown,
): Promise<void> {
  const { bench, verilatorDriver } = benchPaths(top);
  const objects = join(folder, 'obj_dir');
  const settings = Object.keys(files).filter((path) => path.endsWith('.vlt'));
  const sources = [...settings, ...Object.keys(rtl), bench, verilatorDriver];
  await execute(TOOLS.verilator.program, [...flags, '--top-module', `${top}_bench`, ...sources], { cwd: folder });

  const uncached: [string, CacheEntry][] = [];
  for (const name of RUNTIME_FILES) {
    const entry = new CacheEntry('verilator-runtime', [toolchain, name]);
    const content = await entry.read();
    if (content) await writeWhole(join(objects, name), content);
    else uncached.push([name, entry]);
  }
  const jobs = `-j${availableParallelism()}`;
  const rules = ['-f', 'Vbench.mk', '-f', packagePath('sim', 'precompiled.mk')];
  await execute(TOOLS.make.program, [jobs, ...rules, ANY_FOLDER, 'OPT_FAST=-O1'], { cwd: objects });
  for (const [name, entry] of uncached) {
    const content = await readIfPresent(join(objects, name));
    if (content) await entry.write(content);
  }
}

/** Line comments change no logic, and a header's command differs between ways of asking for one core. */
function withoutHeader(source: string): string {
  return source.replace(/^(\/\/(?! *verilator).*\n)+/i, '');
}

export const verilator: Simulator = {
  name: 'verilator',
  tools: async () => [TOOLS.verilator, await verilatorCompiler(), TOOLS.make],
  async build(request) {
    const { folder, top, rtl, bench, waves } = request;
    const common = [...VERILATOR_FLAGS, '-Wno-fatal', ...(waves ? ['--trace'] : [])];
    const flags = [...common, ...(request.flags ?? [])];
    const versions = await Promise.all([TOOLS.verilator, await verilatorCompiler()].map(versionOf));
    const toolchain = [versions, common, process.platform, process.arch];
    const entry = new CacheEntry('verilator', [toolchain, flags, top, mapValues(rtl, withoutHeader), bench]);
    const program = join(folder, 'obj_dir', 'Vbench');
    const cached = await entry.read();
    if (cached) {
      await writeWhole(program, cached, 0o755);
    } else {
      await compile(request, flags, toolchain);
      await entry.write(await readWhole(program));
    }
    // Verilator takes seed 0 as "any", and none above 2^31 - 1.
    return { program, args: (seed) => [`+verilator+seed+${(seed % MAX_SEED) + 1}`] };
  },
};
