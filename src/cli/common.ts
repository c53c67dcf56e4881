import { InvalidArgumentError, Option } from 'commander';
import type { Command } from 'commander';
import type { Dictionary } from '../base/index.js';
import type { Progress, TargetOptions } from '../flows/target.js';

/** What a command has to say, in both forms. */
export interface Answer {
  readonly text: readonly string[];
  readonly data: object;
  /** For standard error, in either form. */
  readonly notices?: readonly string[];
  readonly failed?: boolean;
}

/** What a group of commands is added to, and where they report. */
export interface Context {
  readonly root: Command;
  readonly onProgress: Progress;
  /** For a step that is worth a line only if it takes long. */
  readonly onSlowStep: (step: string) => void;
  readonly answer: (answer: Answer, json: boolean) => void;
}

export type Pairs = Dictionary<string>;
export type Flags<T> = T & { readonly json?: boolean };

export function wholeNumber(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

export function addPair(text: string, pairs: Pairs = {}): Pairs {
  const [, key, value] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  if (key === undefined || value === undefined) throw new InvalidArgumentError('Write it as a name, "=" and a value.');
  return { ...pairs, [key]: value };
}

/** For a flag that may be repeated. */
export function each<T>(parse: (text: string) => T): (text: string, earlier?: readonly T[]) => T[] {
  return (text, earlier = []) => [...earlier, parse(text)];
}

/** For a flag that may be repeated, and take a list with commas each time. */
export function addWords(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, ...text.split(',').map((word) => word.trim())];
}

export function withoutOption(): Option {
  return new Option('--without <bits>', 'load these bits of the fault map after each reset, such as 0,3').argParser(
    (text) => addWords(text).map(wholeNumber),
  );
}

export function command(parent: Command, name: string, about: string): Command {
  return parent.command(name).description(about).option('--json', 'print the result as JSON');
}

export function sourceCommand(parent: Command, name: string, about: string): Command {
  return command(parent, name, about)
    .argument('<design>', 'a built-in design (see list), a .ts file or a .tflite model')
    .option(
      '-p, --param <key=value>',
      'set a parameter of the design or the scheme; the last of a key counts',
      addPair,
    );
}

/** The flags that choose an array for a design, and its ports. */
export function withArrayOptions(parent: Command): Command {
  return parent
    .option('--mapping <T>', "a row of explore, such as 1,1,1/1,0,-1/0,1,0, in place of the design's own")
    .option('--pes <size>', 'partition the array for at most this many PEs, such as 4 or 2x2')
    .option('--dma <bits>', 'adapt every stream to words of 32 or 64 bits', wholeNumber)
    .option('--rails', 'add error_rails, the alarm on two rails')
    .option('--bus <kind>', 'axi-lite adds registers behind an AXI4-Lite slave, and an interrupt')
    .option('--constants <inputs>', 'inputs of the output stage that live in those registers, such as bias', addWords);
}

export function designCommand(parent: Command, name: string, about: string): Command {
  return withArrayOptions(sourceCommand(parent, name, about))
    .option('--protect <scheme>', "a scheme (see list) in place of the design's own, or several: checksum+self-test")
    .option('--name <top>', 'the name of the top module');
}

export function withDesign<T extends TargetOptions>(
  { answer, onProgress, onSlowStep }: Context,
  action: (design: string, options: T) => Promise<Answer>,
): (design: string, flags: Flags<T & { readonly param?: Pairs }>) => Promise<void> {
  return async (design, flags) => {
    onSlowStep('Building the design');
    answer(await action(design, { ...flags, parameters: flags.param, onProgress }), flags.json ?? false);
  };
}
