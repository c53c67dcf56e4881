import { bitsFor, uint } from '../../hdl/type.js';
import type { Bit, Value } from '../../hdl/value.js';
import { numberType } from '../../kernel/factorisation/sized.js';
import type { Span } from '../../kernel/factorisation/sized.js';
import type { Crossing } from './arrangement.js';
import type { SlotControl } from './control.js';
import type { Frame } from './frame.js';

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

/** Each is asked for only where it is needed, so that the control builds no more than that. */
interface Passing {
  readonly time: number;
  readonly due: () => Bit;
  /** Within the block. */
  readonly row: () => Value;
  readonly column: () => Value;
}

/** A block's entries as they pass a crossing, `early` cycles ahead, as a part has them from the control. */
export function passing(
  m: Frame,
  control: SlotControl,
  crossing: Crossing,
  { down, across }: Region,
  early: number = 0,
): Passing {
  const time = crossing.time + down.first * control.plan.interval - early;
  const column = (): Value => control.send(m, control.tag(crossing.column, time));
  return {
    time,
    due: (): Bit =>
      control
        .send(m, control.window(time, down.length))
        .and(control.send(m, control.holds(crossing.passes, time)))
        .and(column().ge(across.first))
        .and(column().lt(across.first + across.length)),
    row: (): Value => control.send(m, control.row(time)),
    column: (): Value => column().sub(across.first).wrap(numberType(across.length)),
  };
}
