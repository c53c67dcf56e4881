import { runsOf } from './sequence.js';

export type Dictionary<T> = Readonly<Record<string, T>>;

/** An element that the caller knows is there. A miss is our own bug, and says so. */
export function at<T>(items: readonly T[], index: number): T {
  const item = items[index];
  if (item === undefined) throw new RangeError(`internal: no element ${index} among ${items.length}`);
  return item;
}

/** An entry that the caller knows is there. */
export function get<T>(entries: Dictionary<T>, key: string): T {
  const entry = own(entries, key);
  if (entry === undefined) throw new RangeError(`internal: no entry "${key}"`);
  return entry;
}

/** Looks up a user's key, so that "constructor" is not found on the prototype. */
export function own<T>(entries: Dictionary<T>, key: string): T | undefined {
  return Object.hasOwn(entries, key) ? entries[key] : undefined;
}

export function known<K, T>(entries: ReadonlyMap<K, T>, key: K): T {
  if (!entries.has(key)) throw new RangeError('internal: a key is missing from a map');
  return entries.get(key) as T;
}

export function count(length: number): number[] {
  const indices: number[] = [];
  for (let index = 0; index < Math.floor(length); index++) indices.push(index);
  return indices;
}

export function mapValues<T, U>(entries: Dictionary<T>, change: (value: T, key: string) => U): Record<string, U> {
  return Object.fromEntries(Object.entries(entries).map(([key, value]) => [key, change(value, key)]));
}

export function byName<T extends { readonly name: string }, U>(
  items: readonly T[],
  value: (item: T) => U,
): Record<string, U> {
  return Object.fromEntries(items.map((item) => [item.name, value(item)]));
}

export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

export function product(factors: readonly number[]): number {
  return factors.reduce((total, factor) => total * factor, 1);
}

/** Every point of a box, the last coordinate changing fastest. */
export function gridPoints(extents: readonly number[]): number[][] {
  return extents.reduce<number[][]>(
    (points, extent) => points.flatMap((point) => count(extent).map((index) => [...point, index])),
    [[]],
  );
}

/** Computes once for each object. */
export function memoized<K extends object, T>(compute: (key: K) => T): (key: K) => T {
  const results = new WeakMap<K, T>();
  return (key) => {
    if (!results.has(key)) results.set(key, compute(key));
    return results.get(key) as T;
  };
}

/** Computes on the first call. */
export function once<T>(compute: () => T): () => T {
  let result: { readonly value: T } | undefined;
  return () => (result ??= { value: compute() }).value;
}

/** The entry for a key, made on first use. */
export function cached<K, T>(entries: Map<K, T>, key: K, make: () => T): T {
  if (!entries.has(key)) entries.set(key, make());
  return entries.get(key) as T;
}

/** Cuts a list into runs of `size`. The last may be shorter. */
export function chunks<T>(items: readonly T[], size: number): T[][] {
  return [...runsOf(items, size)];
}

/** The same entries, each with a word before its key. */
export function prefixed<T>(word: string, entries: Dictionary<T>): Record<string, T> {
  return Object.fromEntries(Object.entries(entries).map(([key, value]) => [`${word} ${key}`, value]));
}

/** Orders two lists of numbers by the first place at which they differ. */
export function firstDifference(left: readonly number[], right: readonly number[]): number {
  return (
    left.map((value, place) => value - (right[place] ?? -Infinity)).find((step) => step !== 0) ??
    left.length - right.length
  );
}

/** An entry for each key. */
export function keyed<K extends string, T>(keys: readonly K[], value: (key: K) => T): Record<K, T> {
  return Object.fromEntries(keys.map((key) => [key, value(key)])) as Record<K, T>;
}

/** The item of this name, which the caller knows is there. */
export function named<T extends { readonly name: string }>(items: readonly T[], name: string): T {
  const item = items.find((candidate) => candidate.name === name);
  if (!item) throw new RangeError(`internal: nothing is called "${name}"`);
  return item;
}

export function distinctPoints<P extends readonly number[]>(points: readonly P[]): P[] {
  return [...new Map(points.map((point) => [point.join(), point])).values()];
}

/** Each of some numbers once, in order. */
export function ascending(numbers: Iterable<number>): number[] {
  return [...new Set(numbers)].sort((left, right) => left - right);
}
