import { MissingToolError } from '../base/errors.js';
import { listOf } from '../base/words.js';
import { attempt } from './process.js';

export interface Tool {
  readonly program: string;
  readonly versionFlag: string;
  readonly purpose: string;
  /** The commands that install it. */
  readonly apt: string;
  readonly brew: string;
}

function tool(program: string, versionFlag: string, purpose: string, apt: string, formula?: string): Tool {
  const brew = formula === undefined ? 'xcode-select --install' : `brew install ${formula}`;
  return { program, versionFlag, purpose, apt: `sudo apt-get install ${apt}`, brew };
}

export const TOOLS = {
  iverilog: tool('iverilog', '-V', 'compiles for Icarus Verilog', 'iverilog', 'icarus-verilog'),
  vvp: tool('vvp', '-V', 'simulates for Icarus Verilog', 'iverilog', 'icarus-verilog'),
  verilator: tool('verilator', '--version', 'simulates quickly, and lints', 'verilator', 'verilator'),
  compiler: tool('c++', '--version', "builds Verilator's models", 'g++'),
  make: tool('make', '--version', "builds Verilator's models", 'make'),
  yosys: tool('yosys', '-V', 'synthesizes; a slower WebAssembly build stands in', 'yosys', 'yosys'),
  nextpnr: tool('nextpnr-ice40', '--version', 'finds Fmax on an iCE40', 'nextpnr-ice40', 'nextpnr-ice40'),
  sbatch: {
    ...tool('sbatch', '--version', 'submits to a cluster, for --executor slurm alone', 'slurm-client'),
    brew: "a login on one of the cluster's nodes",
  },
} as const;

/** The first line of what a tool says its version is, if it is installed. */
export async function versionOf({ program, versionFlag }: Tool): Promise<string | undefined> {
  try {
    const { succeeded, output } = await attempt(program, [versionFlag]);
    return succeeded ? output.trim().split('\n')[0] : undefined;
  } catch (error) {
    if (error instanceof MissingToolError) return undefined;
    throw error;
  }
}

export function installCommand({ apt, brew }: Tool): string {
  return process.platform === 'darwin' ? brew : apt;
}

export async function missingTools(tools: readonly Tool[]): Promise<Tool[]> {
  const versions = await Promise.all(tools.map(versionOf));
  return tools.filter((_, position) => versions[position] === undefined);
}

export function notInstalled(absent: readonly Tool[]): MissingToolError {
  return new MissingToolError(
    `not installed: ${listOf(absent.map(({ program }) => program))}.\n` +
      `Get ${absent.length > 1 ? 'them' : 'it'} with: ${[...new Set(absent.map(installCommand))].join('; ')}`,
  );
}
