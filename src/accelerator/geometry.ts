import type { Geometry } from '../design/index.js';
import { bitsFor, uint, type Type } from '../hdl/index.js';

export type { Geometry };

export function powerOfTwoFrom(least: number): number {
  return 2 ** bitsFor(least);
}

/** The type that numbers so many things from 0. */
export function indexOf(things: number): Type {
  return uint(Math.max(1, bitsFor(things)));
}

/** The type that counts up to so many. */
export function upTo(most: number): Type {
  return indexOf(most + 1);
}

/** One of the two halves of the buffer of A. A byte's bank is its place in a word. */
export function panelOf({ rows, busBytes, tileRows, tileDepth }: Geometry): Record<'words' | 'wordBytes', number> {
  const wordBytes = Math.max(busBytes, powerOfTwoFrom(rows));
  return { words: powerOfTwoFrom(tileRows * Math.ceil(tileDepth / wordBytes)), wordBytes };
}

/** The runs of `lanes` columns in a tile. */
export function groupsIn({ cols, lanes }: Geometry): number {
  return Math.ceil(cols / lanes);
}
