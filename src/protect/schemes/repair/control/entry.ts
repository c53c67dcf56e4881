import { at } from '../../../../base/index.js';
import { allOf, concat, LOW, ringCounter, type Bit, type Value } from '../../../../hdl/index.js';
import type { Part } from '../../../../hdl/signals/index.js';
import { leaderIntake, paddedIntake, tooDeep, type Intake } from '../../../../shell/index.js';
import type { Fabric } from '../fabric.js';
import { logWires } from '../signals.js';
import type { Ring } from './ring.js';

/** The flags that are logged with each beat. */
interface Marks {
  readonly last: Bit;
  readonly keeps: Bit;
}

export interface Entry {
  /** A paced beat waits to enter its log. */
  readonly waiting: Bit;
  marksAt(pointer: Value): Marks;
}

export function rowsOf({ log }: Ring): number {
  return at(log.streams, 0).beats ?? 1;
}

/** Frames the packets as they come, once, so that the logs hold only whole ones. */
export function entry(m: Part, { layout }: Fabric, paced: Ring, held: Ring | undefined): Entry {
  const store = (ring: Ring, intakes: readonly Intake[], take: Bit, ends: Bit, writes: Bit): void => {
    for (const intake of intakes) intake.close(take, ends);
    ring.tail.set(ring.after(ring.tail), { when: writes });
    m.drive(logWires(ring.log).writes, writes);
    m.drive(logWires(ring.log).write_at, ring.address(ring.tail));
  };
  const allPresent = (intakes: readonly Intake[]): Bit => allOf(intakes.map(({ present }) => present));

  const leader = leaderIntake(m, at(paced.log.streams, 0), layout.keep);
  const together = [leader, ...paced.log.streams.slice(1).map((stream) => paddedIntake(m, stream))];
  const waiting = allPresent(together);
  const take = waiting.and(paced.isFull.not()).named('take_beat');
  const overflow = layout.maxDepth === undefined ? undefined : tooDeep(m, layout.maxDepth, take, leader.last);
  // A log has no room for the middle of a packet that is too long.
  const writes = take.and((overflow ?? LOW).not().or(leader.last));
  store(paced, together, take, leader.last, writes);
  const word = concat(layout.keep ? [leader.last, leader.user] : [leader.last]);
  const marks = m.memory('marks', word.type, paced.log.depth);
  marks.write(paced.address(paced.tail), word, { when: writes });

  if (held) {
    const intakes = held.log.streams.map((stream) => paddedIntake(m, stream));
    const takeRow = allPresent(intakes).and(held.isFull.not()).named('take_row');
    const row = ringCounter(m.group('The row of held values that is logged next.'), 'rows_in', rowsOf(held), takeRow);
    store(held, intakes, takeRow, row.eq(rowsOf(held) - 1), takeRow);
  }
  return {
    waiting,
    marksAt: (pointer) => {
      const read = marks.read(paced.address(pointer));
      return { last: read.bit(0), keeps: layout.keep ? read.bit(1) : LOW };
    },
  };
}
