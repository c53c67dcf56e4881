import { cacheFolder, installCommand, isUntested, probe, TOOLS, verilatorCompiler, type Tool } from '../tools/index.js';

interface ToolStatus {
  readonly name: string;
  readonly purpose: string;
  /** Null if it is not installed, or does not run. */
  readonly version: string | null;
  /** That it does not run, or that its version is outside the tested range. */
  readonly warning: string | null;
  readonly install: string;
}

export interface DoctorResult {
  readonly tools: readonly ToolStatus[];
  /** Where builds are kept. It is safe to delete. */
  readonly cache: string;
}

function warningOn(tool: Tool, { line, runs }: { line: string; runs: boolean }): string | null {
  if (!runs) return `${tool.program} is installed, but fails: ${line}`;
  const range = [...new Set(tool.tested)].join(' to ');
  return isUntested(tool, line) ? `this ${tool.program} is outside the tested range, ${range}.` : null;
}

async function statusOf(tool: Tool): Promise<ToolStatus> {
  const found = await probe(tool);
  return {
    name: tool.program,
    purpose: tool.purpose,
    version: found?.runs ? found.line : null,
    warning: found ? warningOn(tool, found) : null,
    install: installCommand(tool),
  };
}

/** The tools that were found, and how to get the rest. */
export async function doctor(): Promise<DoctorResult> {
  const tools = Object.values({ ...TOOLS, compiler: await verilatorCompiler() });
  return { tools: await Promise.all(tools.map(statusOf)), cache: cacheFolder() };
}
