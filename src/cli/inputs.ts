import { InvalidArgumentError } from 'commander';
import type { Command } from 'commander';
import { mapValues, own, quote, UsageError, type Dictionary } from '../base/index.js';
import { HINTS, type MatrixFile } from '../data/index.js';
import { addPair, type Pairs } from './common.js';

export type InputFlags = { readonly [K in keyof typeof HINTS | 'input']?: Pairs };

/** The key of a hint that names no input, and so is for each. */
const EVERY = '';

export function addFile(text: string, pairs: Pairs = {}): Pairs {
  const added = addPair(text, pairs);
  if (Object.keys(added).length === Object.keys(pairs).length)
    throw new InvalidArgumentError('That name has a file already.');
  return added;
}

function addHint(text: string, pairs: Pairs = {}): Pairs {
  return text.includes('=') ? addPair(text, pairs) : { ...pairs, [EVERY]: text };
}

export function withInputOptions(command: Command, about: string): Command {
  command.option('--input <name=file...>', about, addFile).optionsGroup('For a file that can be read in two ways:');
  for (const [hint, { about: meaning, rule }] of Object.entries(HINTS))
    command.option(`--${hint} <[name=]value>`, rule === 'text' ? meaning : `${meaning}: ${rule}`, addHint);
  return command.optionsGroup('Options:');
}

export function inputsOf(flags: InputFlags): Dictionary<MatrixFile> | undefined {
  const { input } = flags;
  const given = (Object.keys(HINTS) as (keyof typeof HINTS)[]).map((hint) => [hint, flags[hint] ?? {}] as const);
  for (const [hint, values] of given) {
    const stray = Object.keys(values).find((name) => !input || (name !== EVERY && own(input, name) === undefined));
    if (stray !== undefined)
      throw new UsageError(`--${hint} is for an --input, and there is none${stray ? ` named ${quote(stray)}` : ''}.`);
  }
  const hintsOf = (name: string): object =>
    Object.fromEntries(given.map(([hint, values]) => [hint, own(values, name) ?? own(values, EVERY)]));
  return input && mapValues(input, (file, name) => ({ file, ...hintsOf(name) }));
}
