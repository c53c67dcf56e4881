import type { Dictionary, Setting } from '../base/index.js';
import type { Blueprint, Guarantee, Scheme, Top } from '../design/index.js';
import type { Integration } from './integration.js';

/** A design under its scheme, built, with the way in which it was asked for. */
export interface Core extends Top {
  readonly blueprint: Blueprint;
  readonly scheme: Scheme;
  readonly guarantee?: Guarantee;
  /** The design's parameters, defaults included. */
  readonly parameters: Dictionary<Setting | undefined>;
  /** What follows the command's name on a command line that builds it again; absent if it came from a program. */
  readonly invocation?: readonly string[];
  /** The kinds of project for which its folder has files. */
  readonly integrations?: readonly Integration[];
  /** What a bench loads into its fault map after each reset. */
  readonly faultMap?: bigint;
}

export function shellWord(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

export function commandLine(
  { invocation }: Pick<Core, 'invocation'>,
  command: string,
  ...more: string[]
): string | undefined {
  return invocation && ['systolith', command, ...invocation, ...more].map(shellWord).join(' ');
}

export function generateCommand(core: Core): string | undefined {
  const { integrations = [] } = core;
  return commandLine(core, 'generate', ...(integrations.length > 0 ? ['--with', integrations.join()] : []));
}
