import type { Part } from '../hdl/assemble.js';
import { uint } from '../hdl/type.js';
import type { Bit, Value } from '../hdl/value.js';

/** The ports on which a core shows the parts that it does without, and is told of them. */
export const FAULT_MAP = { shown: 'fault_map', offered: 'fault_map_in', load: 'fault_map_load' } as const;

export const LOADING =
  'A cycle of fault_map_load replaces fault_map with fault_map_in, if no job is in the core, as after a reset.';

/** A map that is offered, and whether it is taken now. */
export function offeredMap(m: Part, bits: number, isIdle: Bit): { readonly map: Value; readonly loads: Bit } {
  return { map: m.read(FAULT_MAP.offered, uint(bits)), loads: m.flag(FAULT_MAP.load).and(isIdle).named('loads_map') };
}
