// C is cut into tiles, which are taken row by row. Each part follows that order by itself, at its own pace.
import { ADDRESS } from '../../bus/index.js';
import { allOf, bool, incremented, LOW, select, type Bit, type Registers, type Value } from '../../hdl/index.js';
import type { Part, Signal } from '../../hdl/signals/index.js';
import { EXTENT } from '../descriptor.js';
import type { Geometry } from '../geometry.js';
import { JOB, PHASE, wiresOf } from '../wires.js';

/** A count from 0 to below a limit that the descriptor sets, and round again. */
export interface Loop {
  readonly isLast: Bit;
  readonly value: Value;
  /** Gives the bit that says when it starts again. */
  close(steps: Bit): Bit;
}

export function loop(state: Registers, name: string, limit: Value): Loop {
  const value = state.register(name, limit.type);
  const isLast = incremented(value).eq(limit).named(`last_${name}`);
  return {
    value,
    isLast,
    close: (steps) => {
      value.set(select(isLast, 0, incremented(value)), { when: steps });
      return steps.and(isLast);
    },
  };
}

/** A place along an extent, which moves in steps and starts again after the last. */
export interface Walk {
  /** How much of a whole step lies within the extent. */
  readonly size: Value;
  readonly isLast: Bit;
  /** Where the step starts. It is built only if it is asked for. */
  offset(): Value;
  close(steps: Bit): void;
}

export function walk(m: Part, name: string, extent: Signal, step: Value): Walk {
  const [whole, starts] = [m.read(extent), m.read(PHASE.starts)];
  const state = m.group(`The place among the ${name}.`);
  const left = state.register(`${name}_left`, EXTENT, { reset: 'none' });
  const isLast = left.le(step).named(`last_${name}`);
  let passed: typeof left | undefined;
  return {
    size: select(isLast, left.wrap(step.type), step).named(name),
    isLast,
    offset: () => (passed ??= state.register(`${name}_passed`, EXTENT, { reset: 'none' })),
    close: (steps) => {
      const [when, restarts] = [starts.or(steps), starts.or(isLast)];
      left.set(select(restarts, whole, left.sub(step).wrap(EXTENT)), { when });
      passed?.set(select(restarts, 0, passed.add(step).wrap(EXTENT)), { when });
    },
  };
}

/** The columns of the present tile. */
export function columnsOf(m: Part, geometry: Geometry): Walk {
  return walk(m, 'columns', JOB.n, m.read(wiresOf(geometry).window.tileCols));
}

/**
 * Moves on to the next tile when one is `done`, or when one that was written before a fault is passed over. A layer passes over
 * whole rows, since its CRCs are over those. Gives the bit that says when another row of tiles starts.
 */
export function nextTile(m: Part, { tries }: Geometry, columns: Walk, done: Bit): Bit {
  const skips = tries === undefined ? LOW : m.read(PHASE.skips);
  const steps = done.or(allOf([skips, m.read(JOB.isLayer).not()])).named('next_tile');
  columns.close(steps);
  return steps
    .and(columns.isLast)
    .or(skips.and(m.read(JOB.isLayer)))
    .named('next_row_of_tiles');
}

export interface Tiles {
  readonly rows: Walk;
  readonly columns: Walk;
  /** There is a tile to work on. */
  readonly works: Bit;
  readonly isOver: Bit;
  /** It is built only if it is asked for. */
  isFirstRow(): Bit;
  /** `done` moves on to the next tile. Gives the bit that says when that starts another row of tiles. */
  close(done: Bit): Bit;
}

export function tiles(m: Part, geometry: Geometry): Tiles {
  const [rows, columns] = [walk(m, 'rows', JOB.m, m.read(wiresOf(geometry).window.tilePixels)), columnsOf(m, geometry)];
  const isOver = m.group('The last tile is done.').register('over', bool);
  let isFirstRow: typeof isOver | undefined;
  return {
    rows,
    columns,
    works: m.read(PHASE.works).and(isOver.not()).named('works'),
    isOver,
    isFirstRow: () =>
      (isFirstRow ??= m.group('This is the first row of tiles.').register('first_row', bool, { reset: 1 })),
    close: (done) => {
      const descends = nextTile(m, geometry, columns, done);
      rows.close(descends);
      isOver.set(1, { when: descends.and(rows.isLast) });
      isFirstRow?.set(0, { when: descends });
      return descends;
    },
  };
}

/** The address of a matrix's first row in the present row of tiles. */
export function panelAddress(m: Part, base: Value, stride: Signal, descends: Bit): Value {
  const [starts, panel] = [
    m.read(PHASE.starts),
    m.group('The address of the first row in this row of tiles.').register('panel', ADDRESS, { reset: 'none' }),
  ];
  const next = panel.add(m.read(stride)).wrap(ADDRESS);
  return panel.set(select(starts, base, next), { when: starts.or(descends) });
}
