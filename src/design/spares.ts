import type { Dictionary } from '../base/index.js';
import type { StatusPort } from '../hdl/signals/index.js';
import type { Point } from '../kernel/index.js';
import { capability } from './capability.js';

/** How a core that has a fault map gets by without the PEs in it. */
export interface Spares {
  /** For each bit of the map, the PEs that it takes out of use. */
  readonly units: readonly (readonly Point[])[];
  /** For each bit, the spare that replaces its one PE. */
  readonly standIns?: readonly Point[];
  /** Set if each unit is one PE, and any so many of them will do. */
  readonly needed?: number;
  /** For some bits of the map, the most cycles that a beat then takes, or 0 at full rate. Absent if it cannot work so. */
  readonly intervalWithout: (bits: readonly number[]) => number | undefined;
}

export const SPARES = capability<Spares>('it has no spares');

/** The ports on which a core shows the parts that it does without, and is told of them. */
export const FAULT_MAP = {
  shown: { key: 'fault_map', use: 'state' },
  offered: { key: 'fault_map_in', use: 'command' },
  load: { key: 'fault_map_load', use: 'command' },
} as const satisfies Dictionary<StatusPort>;
