import type { Dictionary } from '../base/collections.js';
import { requireReplaceable, writeWhole } from '../base/files.js';
import { settle } from '../base/parameters.js';
import type { Setting } from '../base/parameters.js';
import { readText } from '../base/text.js';
import { assembled } from '../designs/programmable/assembler.js';
import type { Assembly } from '../designs/programmable/assembler.js';
import { parseProgram } from '../designs/programmable/parser.js';
import { FABRIC } from '../designs/programmable/programmable.js';
import { LOAD_MARK, loadFile } from '../emit/load-file.js';

export interface AssembleOptions {
  /** The array's `rows` and `cols`. */
  readonly parameters?: Dictionary<Setting>;
  /** A file for the words that load it, as `$readmemh` reads them. */
  readonly out?: string;
}

export interface AssembleResult extends Assembly {
  readonly format: 'systolith-assembly';
  readonly version: 1;
  readonly rows: number;
  readonly cols: number;
  readonly file?: string;
}

/** Places and routes the program in a file for a `programmable` array. */
export async function assemble(
  program: string,
  { parameters = {}, out }: AssembleOptions = {},
): Promise<AssembleResult> {
  const size = settle(FABRIC, parameters, 'assemble');
  const parsed = parseProgram(readText(program), program);
  if (out !== undefined) await requireReplaceable(out, LOAD_MARK);
  const assembly = assembled(parsed, size);
  if (out !== undefined) await writeWhole(out, loadFile(assembly, size));
  return { format: 'systolith-assembly', version: 1, ...size, ...assembly, file: out };
}
