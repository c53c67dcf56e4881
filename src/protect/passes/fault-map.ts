import { FAULT_MAP, type Spares, type StreamBlueprint } from '../../design/index.js';
import { bool, concat, onesIn, uint, type Bit, type Module, type Value } from '../../hdl/index.js';
import { alarm, connect, moves, Part, status, type Signal, type StatusSignal } from '../../hdl/signals/index.js';
import { axisOf, streamPorts } from '../../shell/index.js';
import { jobCount } from './job-count.js';

/** `fault_map`, as a part reads it. Its driver also says what each bit stands for. */
export function faultMap(bits: number, units?: Spares['units']): StatusSignal {
  return status(FAULT_MAP.shown, uint(bits), units);
}

export const MAP_LOAD = status(FAULT_MAP.load, bool);

/** For some bits of a map, whether more than one is set. */
export function overbooked(map: Value, bits: readonly number[]): Bit {
  return onesIn(concat(bits.map((bit) => map.bit(bit)))).gt(1);
}

export const LOADING =
  'A cycle of fault_map_load replaces fault_map with fault_map_in, if no job has begun, as after a reset. Read fault_map to see that it did.';

/** A map that is offered, and whether it is taken now. */
export function offeredMap(m: Part, bits: number, isIdle: Bit): { readonly map: Value; readonly loads: Bit } {
  return { map: m.read(status(FAULT_MAP.offered, uint(bits))), loads: m.read(MAP_LOAD).and(isIdle).named('loads_map') };
}

/** Values derived from the map. They are registered with it, to keep them off the critical path. */
export interface Consequences {
  readonly stored?: readonly { readonly wire: Signal; readonly value: Value; readonly ofEmptyMap: bigint }[];
  readonly lacksSpares: Bit;
}

/** An engine with a fault map of its own, which only its ports change. */
export function withKeeper(
  { protocol, hardening }: StreamBlueprint,
  engine: Module,
  units: Spares['units'],
  consequencesOf: (map: Value) => Consequences,
): Module {
  const m = new Part('keeper', 'Keeps the fault map, and takes a new one between jobs.', 'control');
  const jobs = jobCount(m, protocol.layout);
  jobs.close((port) => moves(m, axisOf(port)));
  const { map, loads } = offeredMap(m, units.length, jobs.isIdle);
  const { stored: consequences = [], lacksSpares } = consequencesOf(map);
  const state = m.group('The fault map, and what follows from it.');
  const keep = (wire: Signal, value: Value, reset: bigint = 0n, name: string = wire.key): void =>
    m.drive(wire, state.register(name, value.type, { reset }).set(value, { when: loads }));
  for (const { wire, value, ofEmptyMap } of consequences) keep(wire, value, ofEmptyMap);
  keep(faultMap(units.length, units), map);
  keep(alarm('fault'), lacksSpares, 0n, 'lacks_spares');
  const parts = [hardening.logic(m.finish()), { module: engine, name: 'inner' }];
  return connect('spared', parts, streamPorts(protocol.layout), { about: `${engine.about} It has spares.` });
}
