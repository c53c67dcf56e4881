import { join } from 'node:path';
import { MissingToolError, readIfPresent } from '../base/index.js';
import { notInstalled, TOOLS, type Tool } from './catalog.js';
import { attempt, execute } from './process.js';

async function verilatedMk(): Promise<string> {
  try {
    const { succeeded, output } = await attempt(TOOLS.verilator.program, ['--getenv', 'VERILATOR_ROOT']);
    const root = output.trim().split('\n').at(-1) ?? '';
    return succeeded ? String((await readIfPresent(join(root, 'include', 'verilated.mk'))) ?? '') : '';
  } catch (error) {
    if (error instanceof MissingToolError) return '';
    throw error;
  }
}

/** Verilator's makefile names the compiler that it was configured with, whatever `c++` is. */
export async function verilatorCompiler(): Promise<Tool> {
  const [, assignment, command = ''] = /^CXX *([:?]?=) *(.*)$/m.exec(await verilatedMk()) ?? [];
  // Make has a default of its own for CXX, so `?=` never takes effect.
  const words = (assignment === '?=' ? (process.env.CXX ?? 'g++') : command).split(/\s+/);
  const program = words.find((word) => word !== '' && !/(^|\/)s?ccache$/.test(word)) ?? TOOLS.compiler.program;
  if (!program.includes('-conda-')) return { ...TOOLS.compiler, program };
  const activate = 'an activated conda environment, or its bin folder in PATH';
  return { ...TOOLS.compiler, program, apt: activate, brew: activate };
}

/** Tries the machine's own compiler, and then Verilator's, which is all that a conda environment may have. */
export async function withCompiler<T>(use: (compiler: string) => Promise<T | undefined>): Promise<T> {
  for (const find of [() => Promise.resolve(TOOLS.compiler), verilatorCompiler]) {
    try {
      const result = await use((await find()).program);
      if (result !== undefined) return result;
    } catch (error) {
      if (!(error instanceof MissingToolError)) throw error;
    }
  }
  throw notInstalled([TOOLS.compiler]);
}

/** Builds some files of a folder as C99, which every C++ compiler can do too, and gives the program's path. */
export function compileC(folder: string, sources: readonly string[]): Promise<string> {
  return withCompiler(async (compiler) => {
    // g++ forgets the language after one file.
    await execute(compiler, ['-std=c99', '-O1', ...sources.flatMap((source) => ['-x', 'c', source]), '-o', 'program'], {
      cwd: folder,
    });
    return join(folder, 'program');
  });
}
