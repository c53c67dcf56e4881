import { readText, requireReplaceable, settle, writeWhole, type Dictionary, type Setting } from '../base/index.js';
import { assembled, type Assembly } from '../designs/programmable/assembler.js';
import { parseProgram } from '../designs/programmable/parser.js';
import { FABRIC } from '../designs/programmable/programmable.js';
import { LOAD_MARK, loadFile } from '../emit/index.js';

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
