import { listOf, MissingToolError } from '../base/index.js';
import { attempt } from './process.js';

export interface Tool {
  readonly program: string;
  readonly versionFlag: string;
  readonly purpose: string;
  /** The commands that install it. */
  readonly apt: string;
  readonly brew: string;
  /** The oldest and the newest release that the tests have run on, where the release can matter. */
  readonly tested?: readonly [string, string];
}

function tool(program: string, versionFlag: string, purpose: string, apt: string, formula?: string): Tool {
  const brew = formula === undefined ? 'xcode-select --install' : `brew install ${formula}`;
  return { program, versionFlag, purpose, apt: `sudo apt-get install ${apt}`, brew };
}

function testedOn(oldest: string, newest: string, known: Tool): Tool {
  return { ...known, tested: [oldest, newest] };
}

export const TOOLS = {
  iverilog: testedOn('11', '13', tool('iverilog', '-V', 'compiles for Icarus Verilog', 'iverilog', 'icarus-verilog')),
  vvp: testedOn('11', '13', tool('vvp', '-V', 'simulates for Icarus Verilog', 'iverilog', 'icarus-verilog')),
  verilator: testedOn(
    '5.006',
    '5.052',
    tool('verilator', '--version', 'simulates quickly, and lints', 'verilator', 'verilator'),
  ),
  /** Verilator names the program: see `verilatorCompiler`. */
  compiler: tool('c++', '--version', "builds Verilator's models", 'g++'),
  make: tool('make', '--version', "builds Verilator's models", 'make'),
  yosys: testedOn(
    '0.23',
    '0.69',
    tool('yosys', '-V', 'synthesizes; a slower WebAssembly build stands in', 'yosys', 'yosys'),
  ),
  nextpnr: testedOn(
    '0.4',
    '0.4',
    tool('nextpnr-ice40', '--version', 'finds Fmax on an iCE40', 'nextpnr-ice40', 'nextpnr-ice40'),
  ),
  sbatch: {
    ...testedOn(
      '22.05',
      '22.05',
      tool('sbatch', '--version', 'submits to a cluster, for --executor slurm alone', 'slurm-client'),
    ),
    brew: "a login on one of the cluster's nodes",
  },
} as const;

/** The first line that a tool prints when asked for its version, and whether it then succeeds. Absent if it is not installed. */
export async function probe({ program, versionFlag }: Tool): Promise<{ line: string; runs: boolean } | undefined> {
  try {
    const { succeeded, output } = await attempt(program, [versionFlag]);
    return { line: output.trim().split('\n')[0] ?? '', runs: succeeded };
  } catch (error) {
    if (error instanceof MissingToolError) return undefined;
    throw error;
  }
}

export async function versionOf(wanted: Tool): Promise<string | undefined> {
  const found = await probe(wanted);
  return found?.runs ? found.line : undefined;
}

/** Compares as many parts as the bound has, so that 13.1 is within a range that ends at 13. */
function against(release: string, bound: string): number {
  const parts = release.split('.').map(Number);
  const gaps = bound.split('.').map((part, place) => (parts[place] ?? 0) - Number(part));
  return gaps.find((gap) => gap !== 0) ?? 0;
}

export function isUntested({ tested }: Tool, version: string): boolean {
  if (!tested) return false;
  const release = /\d+(\.\d+)+/.exec(version)?.[0];
  return release === undefined || against(release, tested[0]) < 0 || against(release, tested[1]) > 0;
}

export function installCommand({ apt, brew }: Tool): string {
  return process.platform === 'darwin' ? brew : apt;
}

/** One that is installed but fails is not missing: using it shows the real cause. */
export async function missingTools(tools: readonly Tool[]): Promise<Tool[]> {
  const found = await Promise.all(tools.map(probe));
  return tools.filter((_, position) => found[position] === undefined);
}

export function notInstalled(absent: readonly Tool[]): MissingToolError {
  return new MissingToolError(
    `not installed: ${listOf(absent.map(({ program }) => program))}.\n` +
      `Get ${absent.length > 1 ? 'them' : 'it'} with: ${[...new Set(absent.map(installCommand))].join('; ')}`,
  );
}
