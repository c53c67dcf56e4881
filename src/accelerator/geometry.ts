import { bitsFor, uint, type Type } from '../hdl/index.js';

/** The sizes of a block. */
export interface Geometry {
  /** Of the array. A pass takes `rows` columns of A, and gives `cols` columns of C. */
  readonly rows: number;
  readonly cols: number;
  /** Of a word on the bus. */
  readonly busBytes: number;
  /** The rows of a tile of C, a power of two. */
  readonly tileRows: number;
  /** The columns of A that its buffer holds, a multiple of `rows`. */
  readonly tileDepth: number;
  /** The results that are finished in a cycle, a power of two. */
  readonly lanes: number;
  /** The most beats in a burst, a power of two, and the most bursts in flight each way. */
  readonly burst: number;
  readonly outstanding: number;
  /** How often a tile is tried. Absent if nothing finds faults. */
  readonly tries?: number;
}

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

/** The runs of `lanes` columns in a tile. */
export function groupsIn({ cols, lanes }: Geometry): number {
  return Math.ceil(cols / lanes);
}
