import { ADDRESS } from '../../bus/index.js';
import { allOf, bitsFor, bool, concat, select, uint, type Module, type Value } from '../../hdl/index.js';
import { offer, Part } from '../../hdl/signals/index.js';
import { buffersOf } from '../buffers.js';
import { level } from '../counters.js';
import { indexOf, panelOf, type Geometry } from '../geometry.js';
import { EVENTS, JOB, wiresOf } from '../wires.js';
import { arrivalFor } from './arrival.js';
import { loop, panelAddress, tiles, walk } from './tiles.js';

/**
 * Asks for the panels of A, line by line. A line is one segment, or a segment for each pixel if the panel has only some of the
 * channels. It runs as far ahead of the array as its buffer allows.
 */
export function aLoader(geometry: Geometry): Module {
  const m = new Part('a_loader', 'Asks for the panels of A.');
  const [{ segments, window }, tile] = [wiresOf(geometry), tiles(m, geometry)];
  const [segment, depth] = [segments.a, walk(m, 'steps', window.run, m.read(window.chunk))];
  const state = m.group(
    'The panels that are free, whether one is being asked for, its line and segment, and whether the next tile has its panel.',
  );
  const [free, isBusy] = [level(state, 'free', 2, 2), state.register('busy', bool)];
  const lines = select(tile.rows.isLast, m.read(window.lastLines), m.read(window.lines));
  const line = loop(state, 'line', select(m.read(JOB.isLayer), lines, tile.rows.size));
  const [piece, isKept] = [loop(state, 'segment', m.read(window.segments)), state.register('kept', bool)];
  const address = m.group("That segment's address.").register('address', ADDRESS, { reset: 'none' });

  const waits = tile.works.and(isBusy.not());
  const begins = allOf([waits, isKept.not(), free.value.any()]).named('begins');
  const isAbove = tile
    .isFirstRow()
    .and(line.value.lt(m.read(window.topLines)))
    .named('above_image');
  const moves = isBusy.and(isAbove.or(m.read(segment.ready))).named('moves');
  const ends = line.close(piece.close(moves)).named('ends_panel');
  const done = ends.and(depth.isLast).or(waits.and(isKept)).named('done');
  const panel = panelAddress(m, m.read(JOB.a), window.aTileStride, tile.close(done));

  const bytes = select(m.read(window.isWholeLine).bit(0), m.read(window.lineBytes), depth.size);
  offer(m, segment, isBusy.and(isAbove.not()), { address, bytes, last: line.isLast.and(piece.isLast), checks: 0 });
  const stride = select(piece.isLast, m.read(JOB.aStride), m.read(window.aPixelStride));
  address.set(
    select(isBusy, address, panel)
      .add(select(isBusy, stride, depth.offset()))
      .wrap(ADDRESS),
    { when: begins.or(moves) },
  );
  isBusy.set(begins, { when: begins.or(ends) });
  // Depthwise tiles use up the panels between them, so the first of a row asks for all.
  isKept.set(m.read(JOB.keepsA).or(m.read(window.isDepthwise).bit(0)).and(tile.columns.isLast.not()), { when: done });
  free.close(m.read(EVENTS.aUsed), begins);
  depth.close(ends);
  return m.finish();
}

/** Writes the bytes of A into its buffer, at whatever alignment they come. */
export function aFiller(geometry: Geometry): Module {
  const m = new Part('a_filler', 'Puts the segments of A that arrive into their buffer.');
  const [{ busBytes }, { a }, arrival] = [geometry, buffersOf(geometry), arrivalFor(m, geometry, 'a')];
  const [{ window, filled }, inPanel] = [wiresOf(geometry), indexOf(panelOf(geometry).words)];
  const state = m.group(
    'The panel that is being filled, the word at which its next segment starts, and where each panel ends.',
  );
  const [half, start] = [state.register('half', bool), state.register('start', inPanel)];
  const end = start.add(m.read(window.pitch)).named('end');
  half.set(half.not(), { when: arrival.endsLast });
  start.set(select(arrival.endsLast, 0, end.wrap(inPanel)), { when: arrival.ends });
  filled.forEach((wire, panel) => {
    const when = arrival.endsLast.and(half.eq(panel));
    m.drive(wire, state.register(`filled_${panel}`, wire.type).set(end.wrap(wire.type), { when }));
  });
  m.drive(EVENTS.aLoaded, arrival.endsLast);

  // A word of the buffer holds this many of the bus's, side by side.
  const across = a.banks.length / busBytes;
  const [early, late] = [arrival.beat.sub(1).wrap(uint(arrival.beat.type.width + bitsFor(across))), arrival.beat];
  const addressOf = (word: Value, name: string): Value =>
    concat([start.add(word.shr(bitsFor(across))).wrap(inPanel), half]).named(name);
  const [earlyAt, lateAt] = [addressOf(early, 'word_before'), addressOf(late, 'word')];
  a.banks.forEach(({ writes, writeAt }, bank) => {
    const lane = bank % busBytes;
    const isHere = select(arrival.lags(lane), early, late)
      .and(across - 1)
      .eq(Math.floor(bank / busBytes));
    m.drive(writes, arrival.fills(lane).and(isHere));
    if (bank === lane) m.drive(writeAt, select(arrival.lags(lane), earlyAt, lateAt));
  });
  return m.finish();
}
