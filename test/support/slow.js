import { describe, test } from 'vitest';

/** The options of a test that `make test-full` runs, and `make test` does not. */
export const SLOW = { tags: ['slow'] };

/** For a table of which `make test` runs the rows at these places, and `make test-full` the others. */
export function sample(...places) {
  const split = (define) => (rows) => (name, body) => {
    if (places.some((place) => place >= rows.length)) throw new RangeError(`"${name}" has only ${rows.length} rows.`);
    rows.forEach((row, place) => define.each([row])(name, places.includes(place) ? {} : SLOW, body));
  };
  return { each: split(test), describeEach: split(describe) };
}
