import { mapValues, type Dictionary } from '../base/index.js';
import { FAULT_MAP, type Legends } from '../design/index.js';
import { setBits } from '../hdl/index.js';
import type { Trial } from './fault.js';

/** Of the parts that a port names: there are none, a fault was injected into each of them, or one of them is sound. */
export const NAMINGS = ['none', 'struck', 'sound'] as const;

export type Naming = (typeof NAMINGS)[number];

/** For each port that names faulty parts, its bits that are set. */
export function namedBits(legends: Legends, named: bigint): Dictionary<number[]> {
  let rest = named;
  return mapValues(legends, ({ length }) => {
    const bits = setBits(BigInt.asUintN(length, rest));
    rest >>= BigInt(length);
    return bits;
  });
}

/** `given` is the fault map that the core started with, whose bits are no news. */
export function namingsOf(legends: Legends, trial: Trial, named: bigint, given: bigint = 0n): Dictionary<Naming> {
  const faulty = new Set(trial.map(({ site }) => site.pe?.join()));
  return mapValues(namedBits(legends, named), (bits, port) => {
    const fresh = port === FAULT_MAP.shown.key ? bits.filter((bit) => !setBits(given).includes(bit)) : bits;
    const isFaulty = (bit: number): boolean => legends[port]?.[bit]?.some((site) => faulty.has(site.join())) ?? false;
    return fresh.length === 0 ? 'none' : fresh.every(isFaulty) ? 'struck' : 'sound';
  });
}
