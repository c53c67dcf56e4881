import { alarmKey } from '../../../array/alarms.js';
import { tooDeep } from '../../../array/shell/control.js';
import { framedIntake, leaderIntake } from '../../../array/shell/intake.js';
import type { Intake } from '../../../array/shell/intake.js';
import { at } from '../../../base/collections.js';
import type { Dictionary } from '../../../base/collections.js';
import type { Part } from '../../../hdl/assemble.js';
import { ringCounter } from '../../../hdl/counter.js';
import { allOf, anyOf, HIGH, LOW } from '../../../hdl/logic.js';
import { bool } from '../../../hdl/type.js';
import { concat } from '../../../hdl/value.js';
import type { Bit, Value } from '../../../hdl/value.js';
import type { Fabric } from '../fabric.js';
import { logKey } from '../keys.js';
import type { Ring } from './ring.js';

/** What a beat in the paced log says of its job. */
interface Marks {
  readonly last: Bit;
  readonly keeps: Bit;
}

export interface Entry {
  readonly signals: Dictionary<Value>;
  /** A paced beat is at the door of its log. */
  readonly waiting: Bit;
  marksAt(pointer: Value): Marks;
}

export function rowsOf({ log }: Ring): number {
  return at(log.streams, 0).beats ?? 1;
}

/** Frames the packets as they come, once, so that the logs hold only whole ones. */
export function entry(m: Part, { layout }: Fabric, paced: Ring, held: Ring | undefined): Entry {
  const live = m.register('live', bool).set(HIGH);
  const signals: Record<string, Value> = {};
  const malformed: Bit[] = [];
  const store = (ring: Ring, intakes: readonly Intake[], take: Bit, ends: Bit, writes: Bit): void => {
    for (const intake of intakes) {
      const { name, port } = intake.stream;
      const taken = intake.close(take, ends);
      signals[`${port}_tready`] = taken.ready;
      if (intake.padding) signals[`${name}:padding`] = intake.padding;
      malformed.push(taken.malformed);
    }
    ring.tail.set(ring.after(ring.tail), { when: writes });
    signals[logKey(ring.log, 'writes')] = writes;
    signals[logKey(ring.log, 'write_address')] = ring.address(ring.tail);
  };
  const allPresent = (intakes: readonly Intake[]): Bit => allOf(intakes.map(({ present }) => present));

  const leader = leaderIntake(m, at(paced.log.streams, 0), live, layout.keep);
  const together = [leader, ...paced.log.streams.slice(1).map((stream) => framedIntake(m, stream, live))];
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
    const intakes = held.log.streams.map((stream) => framedIntake(m, stream, live));
    const takeRow = allPresent(intakes).and(held.isFull.not()).named('take_row');
    store(held, intakes, takeRow, ringCounter(m, 'rows_in', rowsOf(held), takeRow).eq(rowsOf(held) - 1), takeRow);
  }
  return {
    signals: {
      ...signals,
      [alarmKey('malformed')]: anyOf(malformed),
      ...(overflow && { [alarmKey('overflow')]: overflow }),
    },
    waiting,
    marksAt: (pointer) => {
      const read = marks.read(paced.address(pointer));
      return { last: read.bit(0), keeps: layout.keep ? read.bit(1) : LOW };
    },
  };
}
