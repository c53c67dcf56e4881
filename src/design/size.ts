import { figure, misuse } from '../base/index.js';
import type { Blueprint } from './blueprint.js';
import { ARRAY } from './capabilities.js';
import type { Scheme } from './scheme.js';

/** About two minutes and 3 GB, by `make bench ONLY=limits`. */
const MOST = 1_100_000;

/** @internal Refuses, before any hardware is built, an array whose Verilog would take minutes and gigabytes. */
export function requireAffordable(blueprint: Blueprint, { name, bulk }: Scheme): void {
  const { pes = 0, perPe = 0, skew = 0 } = ARRAY.in(blueprint)?.bulk?.() ?? {};
  const size = bulk * (pes * perPe + skew);
  if (size <= MOST) return;
  const parts = `${figure(pes)} PEs${skew > 0 ? ` and ${figure(skew)} skew registers` : ''}`;
  throw misuse(
    `an array of ${parts}${bulk > 1 ? ` under ${name}` : ''} is ${(Math.ceil((10 * size) / MOST) / 10).toFixed(1)} times too large to generate.\n` +
      `Use a smaller or squarer array, whose problems run cuts into tiles${bulk > 1 ? ', or a lighter scheme' : ''}.`,
  );
}
