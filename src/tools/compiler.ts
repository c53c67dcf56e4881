import { join } from 'node:path';
import { MissingToolError, readIfPresent } from '../base/index.js';
import { TOOLS, type Tool } from './catalog.js';
import { attempt } from './process.js';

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
