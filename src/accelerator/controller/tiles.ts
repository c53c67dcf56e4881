// C is cut into tiles, which are taken row by row. Each part follows that order by itself, at its own pace.
import { ADDRESS } from '../../bus/index.js';
import { bitsFor, bool, LOW, select, type Bit, type Value } from '../../hdl/index.js';
import type { Part, Signal } from '../../hdl/signals/index.js';
import { EXTENT } from '../descriptor.js';
import { upTo, type Geometry } from '../geometry.js';
import { JOB, PHASE } from '../wires.js';

/** High while a tile that was written before a fault is passed over. */
export function skips(m: Part, { tries }: Geometry): Bit {
  return tries === undefined ? LOW : m.read(PHASE.skips);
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

export function walk(m: Part, name: string, extent: Signal, step: number): Walk {
  const [whole, starts] = [m.read(extent), m.read(PHASE.starts)];
  const state = m.group(`The place among the ${name}.`);
  const left = state.register(`${name}_left`, EXTENT, { reset: 'none' });
  const isLast = left.le(step).named(`last_${name}`);
  let passed: typeof left | undefined;
  return {
    size: select(isLast, left.wrap(upTo(step)), step).named(name),
    isLast,
    offset: () => (passed ??= state.register(`${name}_passed`, EXTENT, { reset: 'none' })),
    close: (steps) => {
      const [when, restarts] = [starts.or(steps), starts.or(isLast)];
      left.set(select(restarts, whole, left.sub(step).wrap(EXTENT)), { when });
      passed?.set(select(restarts, 0, passed.add(step).wrap(EXTENT)), { when });
    },
  };
}

export interface Tiles {
  readonly rows: Walk;
  readonly columns: Walk;
  /** There is a tile to work on. */
  readonly works: Bit;
  readonly isOver: Bit;
  /** `done` moves on to the next tile. Gives the bit that says when that starts another row of tiles. */
  close(done: Bit): Bit;
}

export function tiles(m: Part, geometry: Geometry): Tiles {
  const [rows, columns] = [walk(m, 'rows', JOB.m, geometry.tileRows), walk(m, 'columns', JOB.n, geometry.cols)];
  const isOver = m.group('The last tile is done.').register('over', bool);
  return {
    rows,
    columns,
    works: m.read(PHASE.works).and(isOver.not()).named('works'),
    isOver,
    close: (done) => {
      const steps = done.or(skips(m, geometry)).named('next_tile');
      const descends = steps.and(columns.isLast).named('next_row_of_tiles');
      columns.close(steps);
      rows.close(descends);
      isOver.set(1, { when: descends.and(rows.isLast) });
      return descends;
    },
  };
}

/** The address of a matrix's first row in the present row of tiles. */
export function panelAddress(m: Part, { tileRows }: Geometry, base: Signal, stride: Signal, descends: Bit): Value {
  const [starts, panel] = [
    m.read(PHASE.starts),
    m.group('The address of the first row in this row of tiles.').register('panel', ADDRESS, { reset: 'none' }),
  ];
  const next = panel.add(m.read(stride).shl(bitsFor(tileRows))).wrap(ADDRESS);
  return panel.set(select(starts, m.read(base), next), { when: starts.or(descends) });
}
