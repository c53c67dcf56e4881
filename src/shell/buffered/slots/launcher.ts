import type { ColumnCondition } from '../../../array/index.js';
import type { Bit, Module, Value } from '../../../hdl/index.js';
import type { Point } from '../../../kernel/index.js';
import type { SlotShell } from './shell.js';

/** A place at which columns pass between the stores and the PEs. */
export interface Crossing {
  /** The time of the first row, from the item's launch. */
  readonly time: number;
  /** The tags that say whether an item's column passes here, and which it is. */
  readonly passes: Bit;
  readonly column: Value;
}

/** Decides what enters a factorisation's array in each slot. Its bits and tags describe the next item. */
export interface Launcher {
  readonly launches: Bit;
  /** It is its job's first item, the last to read the inputs, or the last of all. */
  readonly starts: Bit;
  readonly endsInputs: Bit;
  readonly ends: Bit;
  /** Where a column comes from the inputs, and where it goes to the outputs. */
  entrance(column: number): Crossing;
  exit(column: number): Crossing;
  readonly ranks: Crossing;
  /** A condition of the column that a PE has at a given time. */
  holds(condition: ColumnCondition, site: Point, time: number): Bit;
  step(site: Point, time: number): Value;
  /** The logic between the stores and the PEs. */
  edges(): Module;
}

/** `isReady` says that every port allows a job. */
export type Launch = (shell: SlotShell, isReady: Bit) => Launcher;
