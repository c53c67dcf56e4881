import { at } from '../../base/index.js';
import { allOf, bool, ringCounter, type Module, type Value } from '../../hdl/index.js';
import { Part } from '../../hdl/signals/index.js';
import { axisOf, driveLanes, type StreamLayout } from '../../shell/index.js';
import { buffersOf, type Lane } from '../buffers.js';
import { level } from '../counters.js';
import type { Geometry } from '../geometry.js';
import { EVENTS, wiresOf } from '../wires.js';

/** Sends a packet of `rows` rows for each pass, with zeros past the edges of B. A diagonal is one row that is sent again and again. */
export function bFeeder(geometry: Geometry, port: StreamLayout): Module {
  const m = new Part('b_feeder', 'Sends B from its queue to the array.');
  const [{ rows, cols }, { b }, axis] = [geometry, buffersOf(geometry), axisOf(port)];
  const words = 2 ** b.address.width;
  const state = m.group(
    "The rows that wait, the queue's head, whether it shows one, the row of the packet, and whether that is padding.",
  );
  const [waiting, shows, pads] = [
    level(state, 'waiting', words),
    state.register('shows', bool),
    state.register('pads', bool),
  ];
  const isReal = shows.and(pads.not()).named('is_real');
  const read = ({ uses, word }: Lane, when: Value<1>): Value => {
    m.drive(uses, when);
    return m.read(word);
  };
  const [width, endsTile] = at(b.banks, cols).lanes.map((lane) => read(lane, isReal)) as [Value, Value];

  const valid = shows.or(pads).named('valid');
  const moves = valid.and(m.read(axis.ready)).named('moves');
  const [row, isDense] = [
    ringCounter(state, 'row', rows, moves),
    m.read(wiresOf(geometry).window.isDiagonal).bit(0).not(),
  ];
  const isLast = row.eq(rows - 1).named('is_last');
  const isFree = shows
    .not()
    .or(allOf([moves, isReal, isDense.or(isLast)]))
    .named('is_free');
  const reads = isFree.and(waiting.value.any()).named('reads');
  shows.set(reads, { when: isFree });
  pads.set(pads.or(isDense.and(endsTile.bit(0))).and(isLast.not()), { when: moves });
  waiting.close(m.read(EVENTS.bLoaded), reads);
  if (b.reads) m.drive(b.reads, reads);
  m.drive(at(b.banks, 0).readAt, ringCounter(state, 'read_at', words, reads));
  m.drive(EVENTS.bUsed, reads);

  driveLanes(
    m,
    port,
    b.banks
      .slice(0, cols)
      .map(({ lanes }, col) => read(at(lanes, 0), width.gt(col).and(isDense.or(row.eq(col)))).as(port.type)),
  );
  m.drive(axis.valid, valid);
  m.drive(axis.last, isLast);
  return m.finish();
}
