import type { Dictionary } from '../../base/collections.js';
import type { Module } from '../../hdl/module.js';
import type { Type } from '../../hdl/type.js';
import type { Value } from '../../hdl/value.js';
import type { Hardening } from '../hardening.js';
import type { Frame } from './frame.js';

/** Where a scheme acts on the array of a factorisation. */
export interface Guard {
  /** For the control, and for words that wait in a register or a memory. */
  readonly hardening?: Hardening;
  /** For logic that no sum can check. An output that has a qualifier means something only while that is high. */
  replicate(module: Module, qualifiers: Dictionary<string>): Module;
  /** The sums that follow each column through the multiplier, as further rows. */
  readonly sums: number;
  /** A type that holds those sums as well. */
  widened(type: Type, rows: number): Type;
  /** The sums of a column that passes from `time` on. They stand from its end until the next column is due. */
  encode(m: Frame, name: string, entry: Value, time: number): Value[];
  /** Whether a column waits until its sums have been checked. */
  readonly holdsBack: boolean;
  /** The entries of a column that passes with its sums from `time` on: at once, or after the last sum if it is held back. */
  check(m: Frame, word: Value, type: Type, time: number): Value;
}

export const UNGUARDED: Guard = {
  replicate: (module) => module,
  sums: 0,
  widened: (type) => type,
  encode: () => [],
  holdsBack: false,
  check: (_m, word) => word,
};
