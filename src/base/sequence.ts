/** What an array offers for reading. Millions of values are kept in a compact form, or worked out when asked for. */
export interface Sequence<T> extends Iterable<T> {
  readonly length: number;
  at(index: number): T | undefined;
}

export function lazily<T>(length: number, item: (index: number) => T): Sequence<T> {
  return {
    length,
    at: item,
    *[Symbol.iterator]() {
      for (let index = 0; index < length; index++) yield item(index);
    },
  };
}

/** An item that the caller knows is there. */
export function itemAt<T>(items: Sequence<T>, index: number): T {
  const item = index >= 0 && index < items.length ? items.at(index) : undefined;
  if (item === undefined) throw new RangeError(`internal: no item ${index} among ${items.length}`);
  return item;
}

export function mapped<T, U>(items: Sequence<T>, change: (item: T, index: number) => U): Sequence<U> {
  return lazily(items.length, (index) => change(itemAt(items, index), index));
}

/** Cuts any iterable into runs of `size`. The last may be shorter. */
export function* runsOf<T>(items: Iterable<T>, size: number): Generator<T[]> {
  let run: T[] = [];
  for (const item of items) {
    if (run.push(item) < size) continue;
    yield run;
    run = [];
  }
  if (run.length > 0) yield run;
}

const LINES_PER_WRITE = 4096;

/** Lines as a few long texts, for writing to a file. */
export function* textOfLines(lines: Iterable<string>): Generator<string> {
  for (const run of runsOf(lines, LINES_PER_WRITE)) yield `${run.join('\n')}\n`;
}
