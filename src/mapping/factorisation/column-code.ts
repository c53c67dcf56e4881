import type { Type, Value } from '../../hdl/index.js';
import type { ColumnPart } from './column-part.js';

/** A code on the columns of a factorisation, whose sums follow each column through the PEs as further rows. */
export interface ColumnCode {
  readonly sums: number;
  /** A type that holds those sums as well. */
  widened(type: Type, rows: number): Type;
  /** The checksums of a column that starts at `time`, valid from its end until the next column. */
  encode(m: ColumnPart, name: string, entry: Value, time: number): Value[];
  /** Whether a column waits until its sums have been checked. */
  readonly holdsBack: boolean;
  /** The entries of a column that passes with its sums from `time` on: at once, or after the last sum if it is held back. */
  check(m: ColumnPart, word: Value, type: Type, time: number): Value;
}

export const UNCODED: ColumnCode = {
  sums: 0,
  widened: (type) => type,
  encode: () => [],
  holdsBack: false,
  check: (_m, word) => word,
};
