import { bitsFor, uint, type Bit, type Value } from '../../../hdl/index.js';
import { numberType, type Span } from '../../../kernel/index.js';
import type { ColumnPart } from '../../../mapping/index.js';
import type { Crossing } from './launcher.js';
import type { SlotShell } from './shell.js';

/** A block of the matrix. */
export interface Region {
  readonly down: Span;
  readonly across: Span;
}

/** A store has a memory for each lane, with these words of each packet. */
interface Grid {
  readonly packets: number;
  readonly rows: number;
  readonly columns: number;
}

export function depthOf({ packets, rows, columns }: Grid): number {
  return Math.max(2, packets * rows * columns);
}

export function addressIn(grid: Grid, packet: Value, row: Value, column: Value): Value {
  const line = grid.packets === 1 ? row : packet.mul(grid.rows).add(row);
  const word = grid.columns === 1 ? line : line.mul(grid.columns).add(column);
  return word.wrap(uint(bitsFor(depthOf(grid)))).named('address');
}

/** Functions, so that the control builds only those that are used. */
interface Passing {
  readonly time: number;
  readonly due: () => Bit;
  /** Within the block. */
  readonly row: () => Value;
  readonly column: () => Value;
}

/** The strobes for a block's entries at a crossing, `early` cycles ahead. */
export function passing(
  m: ColumnPart,
  shell: SlotShell,
  crossing: Crossing,
  { down, across }: Region,
  early: number = 0,
): Passing {
  const time = crossing.time + down.first * shell.plan.interval - early;
  const column = (): Value => shell.send(m, shell.tag(crossing.column, time));
  return {
    time,
    due: (): Bit =>
      shell
        .send(m, shell.window(time, down.length))
        .and(shell.send(m, shell.holds(crossing.passes, time)))
        .and(column().ge(across.first))
        .and(column().lt(across.first + across.length)),
    row: (): Value => shell.send(m, shell.row(time)),
    column: (): Value => column().sub(across.first).wrap(numberType(across.length)),
  };
}
