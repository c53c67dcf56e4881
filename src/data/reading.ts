import { parameter, UsageError, type Settings } from '../base/index.js';
import type { Type } from '../hdl/index.js';

/** What settles a file that could be read in two ways. Each is a flag too. */
export const HINTS = {
  format: parameter.choice(['csv', 'json', 'hex', 'bin'], { about: 'the format of a text file' }),
  separator: parameter.choice(['comma', 'semicolon', 'tab', 'space', 'bar'], { about: 'what parts the values' }),
  decimal: parameter.choice(['point', 'comma'], { about: 'the decimal mark; the other one may mark thousands' }),
  skip: parameter.integer({ min: 0, max: 2 ** 24, about: 'the lines before the first row of values' }),
  index: parameter.flag({ about: 'whether the first column only names the rows' }),
  shape: parameter.text({ about: 'the extents of a list of values, such as 4x8' }),
  lanes: parameter.text({
    about: 'the values that a word packs, lane 0 in its low bits, such as 4, or 4x12 with their bits',
  }),
  variable: parameter.text({ about: 'which array of an .npz or Octave file, by default the one named as the input' }),
};

type Hints = Partial<Settings<typeof HINTS>>;

/** A file of numbers, and how to read it. */
export interface MatrixFile extends Hints {
  readonly file: string;
}

/** A file that is being read for an input. */
export interface Reading extends MatrixFile {
  readonly input: string;
  readonly type: Type;
  readonly dimensions: number;
}

export function flagFor({ input }: Reading, hint: keyof Hints, value: string | number | boolean): string {
  return `--${hint} ${input}=${String(value)}`;
}

/** The error for a file that can be read in two ways, with the value of a hint for each. */
export function ambiguity(
  reading: Reading,
  cause: string,
  hint: keyof Hints,
  ways: readonly (readonly [value: string | number | boolean, meaning: string])[],
): UsageError {
  const advice = ways.map(([value, meaning]) => `${flagFor(reading, hint, value)} for ${meaning}`);
  return new UsageError(`${cause}.\nAdd ${advice.join(', or ')}.`);
}
