import { count } from '../../base/collections.js';
import type { Builder } from '../../hdl/builder.js';
import { constant, select } from '../../hdl/value.js';
import type { Bit, Value } from '../../hdl/value.js';
import { numberType } from '../../kernel/factorisation/sized.js';
import type { Launcher } from './control.js';
import type { Mapped } from './plan.js';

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

export function bandsOf({ steps, columns, pes = Infinity }: Mapped): Bands {
  const needed = Math.min(steps, columns - 1);
  const [inner, width] = needed < pes ? [needed, steps] : [pes - 1, pes - 1];
  return {
    inner,
    width,
    firsts: count(Math.ceil(steps / width)).map((band) => band * width),
    leastSlots: 2 * inner + 1,
  };
}

export function slotsIn({ columns }: Mapped, { firsts, leastSlots }: Bands, first: number): number {
  return Math.max(columns - first, first === firsts.at(-1) ? 0 : leastSlots);
}

/** The tags of the next column. */
export interface BandLauncher extends Launcher {
  readonly column: Value;
  /** A slot that only lets the line drain has no column. */
  readonly real: Bit;
  /** The steps that the line applies to it, in its last PEs. */
  readonly reach: Value;
  readonly leads: Bit;
  readonly loads: Bit;
  /** It comes from the inputs or the FIFO; and if it does not lead, it goes to the outputs or the FIFO. */
  readonly isFresh: Bit;
  readonly returns: Bit;
  readonly finishes: Bit;
  readonly waits: Bit;
}

export function bandLauncher(mapped: Mapped, bands: Bands, m: Builder, wraps: Bit, isReady: Bit): BandLauncher {
  const { steps, columns } = mapped;
  const { width, firsts, leastSlots } = bands;
  const lastFirst = firsts.at(-1) ?? 0;
  const band = firsts.length > 1 ? m.register('band_start', numberType(lastFirst)) : undefined;
  const first = band ?? constant(0, numberType(1));
  const place = m.register('place', numberType(Math.max(columns, band ? leastSlots : 0)));
  const [column, isLastBand, isFirstBand] = [first.add(place), first.eq(lastFirst), first.eq(0)];
  const [isReal, endsColumns] = [column.lt(columns), column.ge(columns - 1)];
  const starts = isFirstBand.and(place.eq(0)).named('starts');
  const launches = wraps.and(starts.not().or(isReady)).named('launches');
  const endsBand = endsColumns.and(isLastBand.or(place.ge(leastSlots - 1))).named('ends_band');
  place.set(select(endsBand, 0, place.add(1).wrap(place.type)), { when: launches });
  band?.set(select(isLastBand, 0, band.add(width).wrap(band.type)), { when: launches.and(endsBand) });

  const bandSteps = select(isLastBand, steps - lastFirst, width);
  const trails = isReal.and(place.ge(bandSteps));
  return {
    launches,
    starts,
    endsInputs: isFirstBand.and(column.eq(columns - 1)).named('ends_inputs'),
    ends: isLastBand.and(endsColumns).named('ends'),
    column: column.wrap(numberType(columns)).named('column'),
    real: isReal.named('real'),
    reach: place.min(bandSteps).wrap(numberType(width)).named('reach'),
    leads: place.lt(bandSteps).named('leads'),
    loads: isReal.and(place.le(bandSteps)).named('loads'),
    isFresh: isReal.and(isFirstBand).named('fresh'),
    returns: isReal.and(isFirstBand.not()).named('returns'),
    finishes: trails.and(isLastBand).named('finishes'),
    waits: trails.and(isLastBand.not()).named('waits'),
  };
}
