import { misuse } from '../base/origin.js';
import { figure } from '../base/words.js';
import { portsOf } from '../kernel/kernel.js';
import type { Blueprint, Scheme } from './blueprint.js';
import { laneCells } from './floorplan.js';
import type { Floorplan } from './floorplan.js';

/** What it takes to generate a PE, in skew registers: under a projection, and with a transform's selects. */
const PE = { projected: 3, transformed: 6 };
/** About two minutes and 3 GB, by `make bench ONLY=limits`. */
const MOST = 1_100_000;

/** The registers that line up the ports' lanes. They grow with the square of the lanes. */
function skewRegisters(plan: Floorplan): number {
  return portsOf(plan.kernel).reduce((total, stream) => {
    const offsets = laneCells(plan, stream).map(({ offset }) => offset);
    const least = offsets.reduce((low, offset) => Math.min(low, offset), Infinity);
    return offsets.reduce((sum, offset) => sum + offset - least, total);
  }, 0);
}

/** Refuses, before any hardware is built, an array whose Verilog would take minutes and gigabytes. */
export function requireAffordable({ plan, timetable }: Blueprint, { name, bulk }: Scheme): void {
  const pes = plan?.cells.length ?? timetable?.placement.sites.length ?? 0;
  const skew = plan ? skewRegisters(plan) : 0;
  const size = bulk * (pes * PE[plan ? 'projected' : 'transformed'] + skew);
  if (size <= MOST) return;
  const parts = `${figure(pes)} PEs${skew > 0 ? ` and ${figure(skew)} skew registers` : ''}`;
  throw misuse(
    `an array of ${parts}${bulk > 1 ? ` under ${name}` : ''} is ${(Math.ceil((10 * size) / MOST) / 10).toFixed(1)} times too large to generate.\n` +
      `Use a smaller or squarer array, whose problems run cuts into tiles${bulk > 1 ? ', or a lighter scheme' : ''}.`,
  );
}
