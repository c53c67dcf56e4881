import type { Module } from '../../hdl/module.js';
import type { Bit, Value } from '../../hdl/value.js';
import type { SlotControl, Store } from './control.js';
import type { StepPlan } from './plan.js';

/** A place at which columns pass between the stores and the PEs. */
export interface Crossing {
  /** Of the first row, in an item's time. */
  readonly time: number;
  /** The tags that say whether an item's column passes here, and which it is. */
  readonly passes: Bit;
  readonly column: Value;
}

/** An array with its control, before its parts are built. */
export interface Wiring {
  readonly control: SlotControl;
  /** Where a column comes from the inputs, and where it goes to the outputs. */
  entrance(column: number): Crossing;
  exit(column: number): Crossing;
  /** Where the rows' final ranks leave the mesh, as `rank`. */
  readonly ranks: Crossing;
  mesh(): Module;
}

/** The column that a PE has in some slot, with the step that it applies. */
export interface Task {
  readonly site: readonly number[];
  readonly slot: number;
  readonly step: number;
  readonly column: number;
}

/** One way of laying out the steps of a factorisation. */
export interface Arrangement {
  readonly about: string;
  readonly pes: number;
  /** Whether a beat holds one value, and not a row. */
  readonly isSerial: boolean;
  /** The items of a job, and those up to the last that reads an input. */
  readonly slots: number;
  readonly inputSlots: number;
  /** In the times of those last items: when the last entry is read from a store, and when the last is written. */
  readonly lastRead: number;
  readonly lastWrite: number;
  tasks(): Task[];
  wire(stores: readonly Store[]): Wiring;
}

export type Arranger = (plan: StepPlan) => Arrangement;

/** The key on which a lane of a port meets the mesh. */
export function portLaneKey(port: string, lane: number): string {
  return `${port}:${lane}`;
}
