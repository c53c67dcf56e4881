import { alarmKey } from '../array/alarms.js';
import type { StreamBlueprint } from '../array/blueprint.js';
import { mapValues } from '../base/collections.js';
import type { Dictionary } from '../base/collections.js';
import { assembleRing, Part } from '../hdl/assemble.js';
import type { Module } from '../hdl/module.js';
import { uint } from '../hdl/type.js';
import type { Bit, Value } from '../hdl/value.js';
import { jobCount, movesAtPort } from './job-count.js';

/** The ports on which a core shows the parts that it does without, and is told of them. */
export const FAULT_MAP = { shown: 'fault_map', offered: 'fault_map_in', load: 'fault_map_load' } as const;

export const LOADING =
  'A cycle of fault_map_load replaces fault_map with fault_map_in, if no job has begun, as after a reset. Read fault_map to see that it did.';

/** A map that is offered, and whether it is taken now. */
export function offeredMap(m: Part, bits: number, isIdle: Bit): { readonly map: Value; readonly loads: Bit } {
  return { map: m.read(FAULT_MAP.offered, uint(bits)), loads: m.flag(FAULT_MAP.load).and(isIdle).named('loads_map') };
}

/** What follows from a map. It is stored with the map, so that no path leads through it. */
export interface Consequences {
  readonly stored?: Dictionary<{ readonly value: Value; readonly ofEmptyMap: bigint }>;
  readonly lacksSpares: Bit;
}

/** An engine with a fault map of its own, which only its ports change. */
export function withKeeper(
  { protocol, hardening }: StreamBlueprint,
  engine: Module,
  bits: number,
  consequencesOf: (map: Value) => Consequences,
): Module {
  const m = new Part('keeper', { role: 'control', about: 'Keeps the fault map, and takes a new one between jobs.' });
  const jobs = jobCount(m, protocol.layout);
  jobs.close((stream) => movesAtPort(m, stream));
  const { map, loads } = offeredMap(m, bits, jobs.isIdle);
  const { stored = {}, lacksSpares } = consequencesOf(map);
  const store = (name: string, value: Value, reset: bigint = 0n): Value =>
    m.register(name, value.type, { reset }).set(value, { when: loads });
  const keeper = m.finish({
    ...mapValues(stored, ({ value, ofEmptyMap }, key) => store(key, value, ofEmptyMap)),
    [FAULT_MAP.shown]: store(FAULT_MAP.shown, map),
    [alarmKey('fault')]: store('lacks_spares', lacksSpares),
  });
  const members = [{ module: hardening?.logic(keeper, 'keeper', {}) ?? keeper }, { module: engine, name: 'inner' }];
  const ports = [FAULT_MAP.shown, ...engine.outputs.map(({ key }) => key)];
  return assembleRing('spared', members, (key) => ports.includes(key), { about: `${engine.about} It has spares.` });
}
