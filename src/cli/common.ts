import { InvalidArgumentError } from 'commander';

/** What a command has to say, in both forms. */
export interface Answer {
  readonly text: readonly string[];
  readonly data: object;
  readonly failed?: boolean;
}

export function wholeNumber(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}
