import { join } from 'node:path';
import { inScratchFolder, outOfRoom, packagePath, readWhole, writeAll } from '../base/index.js';
import type { Files } from '../emit/index.js';
import { CacheEntry } from './cache.js';
import { TOOLS, versionOf } from './catalog.js';
import { execute } from './process.js';

/** The file that a script writes its result to. */
export const RESULT = 'result.out';

interface Job {
  /** Further files that the script reads. */
  readonly helpers?: Files;
  /** Whether a result is all there. By default it must be JSON. */
  readonly isWhole?: (result: string) => boolean;
}

export interface Yosys {
  readonly version: string;
  /** Reads the RTL, runs a script, and returns what that wrote to `RESULT`. Results are cached by content. */
  run(rtl: Files, script: string, job?: Job): Promise<string>;
}

/** Only the last brace of Yosys's JSON starts a line. */
function isWholeJson(result: string): boolean {
  return /\n\}\s*$/.test(result.slice(-16));
}

/** The installed Yosys, or else the WebAssembly build that comes with the package. */
export async function findYosys(): Promise<Yosys> {
  const installed = await versionOf(TOOLS.yosys);
  const [program, launch] =
    installed === undefined ? [process.execPath, [packagePath('sim', 'yosys-wasm.js')]] : [TOOLS.yosys.program, []];
  const version =
    installed ?? `${/^Yosys \S+/m.exec(await execute(program, [...launch, '-V']))?.[0] ?? 'Yosys'} (@yowasp/yosys)`;
  return {
    version,
    async run(rtl, script, { helpers = {}, isWhole = isWholeJson } = {}) {
      const sources = Object.keys(rtl).sort();
      const entry = new CacheEntry('yosys', [version, sources.map((path) => [path, rtl[path]]), script, helpers]);
      const cached = await entry.read();
      if (cached && isWhole(String(cached))) return String(cached);
      const result = await inScratchFolder(async (folder) => {
        const reads = sources.map((path) => `read_verilog "${path}"\n`).join('');
        await writeAll(folder, { ...rtl, ...helpers, 'script.ys': `${reads}${script}\n` });
        await execute(program, [...launch, '-q', '-s', 'script.ys'], { cwd: folder });
        return String(await readWhole(join(folder, RESULT)));
      });
      if (!isWhole(result)) throw outOfRoom("Yosys's result is cut short");
      await entry.write(Buffer.from(result));
      return result;
    },
  };
}

/**
 * Joins the modules that were kept apart, once nothing more will be optimised. Newer releases leave a `$scopeinfo` cell
 * for each, which is no hardware, and which nextpnr before 0.7 tries to place.
 */
export const JOIN_PRESERVED = 'setattr -mod -unset keep_hierarchy; flatten; delete t:$scopeinfo';
