import { listOf, requireWhole, UsageError } from '../base/index.js';
import { SPARES } from '../design/index.js';
import type { Target } from './target.js';

export interface WithoutOptions {
  /** Bits of `fault_map` that the bench loads after each reset, so that the core works without those parts. */
  readonly without?: readonly number[];
}

/** Enough for a core to take a map and settle. */
const LOAD_CYCLES = 8;

/** The core as a bench must see it, if that loads a fault map. Its RTL is the same. */
export function withFaultMap(core: Target, { without = [] }: WithoutOptions): Target {
  const { blueprint, scheme } = core;
  const [spares, { protocol }] = [SPARES.in(blueprint), blueprint];
  if (without.length === 0) return core;
  if (!spares || protocol.kind !== 'streams')
    throw new UsageError(`--without needs a fault map, which the scheme "${scheme.name}" lacks. Try --protect repair.`);
  const bits = [
    ...new Set(without.map((bit) => requireWhole(bit, 'a bit of the fault map', 0, spares.units.length - 1))),
  ];
  const interval = spares.intervalWithout(bits);
  if (interval === undefined)
    throw new UsageError(`this core has too few spares to work without ${listOf(bits.map(String))}.`);
  const layout = {
    ...protocol.layout,
    startup: Math.max(protocol.layout.startup ?? 0, LOAD_CYCLES),
    ...(interval > 0 && { interval, fullRateBeats: undefined }),
  };
  const faultMap = bits.reduce((map, bit) => map | (1n << BigInt(bit)), 0n);
  return { ...core, faultMap, blueprint: { ...blueprint, protocol: { ...protocol, layout } } };
}

export function withoutFlags({ without = [] }: WithoutOptions): string[] {
  return without.length > 0 ? ['--without', without.join()] : [];
}

/** A scheme that corrects by its spares promises nothing once it cannot afford to lose another part. */
export function hasNoSparesLeft({ blueprint, guarantee }: Target, { without = [] }: WithoutOptions): boolean {
  const spares = SPARES.in(blueprint);
  if (!spares || !guarantee?.needsReserve) return false;
  const others = [...spares.units.keys()].filter((bit) => !without.includes(bit));
  return others.some((bit) => spares.intervalWithout([...new Set(without), bit]) === undefined);
}
