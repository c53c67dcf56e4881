import { UsageError } from '../base/index.js';

export const MAX_VALUES = 2 ** 24;

/** Room for a title, a header and an index, in a count that cannot tell them from values. */
const MAX_MARKS = MAX_VALUES + 2 ** 18;

function tooMany(place: string, subject: string): UsageError {
  return new UsageError(`${place}: ${subject} more than the ${MAX_VALUES} values that a matrix may have.`);
}

export function requireSmall(place: string, shape: readonly number[]): void {
  if (shape.reduce((total, extent) => total * extent, 1) > MAX_VALUES) throw tooMany(place, `${shape.join('×')} is`);
}

/** Refuses a text by a count of something that comes with each value, before any value is kept. */
export function requireFew(place: string, text: string, mark: RegExp): void {
  if (text.length <= MAX_MARKS) return;
  const search = new RegExp(mark, `g${mark.flags}`);
  for (let marks = 1; search.test(text); marks++) if (marks > MAX_MARKS) throw tooMany(place, 'it has');
}
