import { count } from '../../base/index.js';
import type { StepLayout } from './plan.js';

/** How the steps are cut for a line. A band's columns go through it one in each slot, from its first leading one on. */
export interface Bands {
  /** The PEs that update, before the one that leads. */
  readonly inner: number;
  /** The steps in each band but the last, and the first step of each. */
  readonly width: number;
  readonly firsts: readonly number[];
  /** A band that has a successor lasts at least this long, by when the successor's first column is in the FIFO. */
  readonly leastSlots: number;
}

export function bandsOf({ steps, columns, pes = Infinity }: StepLayout): Bands {
  const needed = Math.min(steps, columns - 1);
  const [inner, width] = needed < pes ? [needed, steps] : [pes - 1, pes - 1];
  return {
    inner,
    width,
    firsts: count(Math.ceil(steps / width)).map((band) => band * width),
    leastSlots: 2 * inner + 1,
  };
}

export function slotsIn({ columns }: StepLayout, { firsts, leastSlots }: Bands, first: number): number {
  return Math.max(columns - first, first === firsts.at(-1) ? 0 : leastSlots);
}
