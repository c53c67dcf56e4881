import { ADDRESS } from '../../bus/index.js';
import { allOf, bitsFor, bool, incremented, select, uint, type Module, type Value } from '../../hdl/index.js';
import { offer, Part } from '../../hdl/signals/index.js';
import { buffersOf } from '../buffers.js';
import { level } from '../counters.js';
import { indexOf, type Geometry } from '../geometry.js';
import { EVENTS, JOB, wiresOf } from '../wires.js';
import { arrivalFor } from './arrival.js';
import { panelAddress, tiles, walk } from './tiles.js';

/** Asks for the panels of A, a row in each segment. It runs as far ahead of the array as its buffer allows. */
export function aLoader(geometry: Geometry): Module {
  const m = new Part('a_loader', 'Asks for the panels of A.');
  const [segment, tile, depth] = [
    wiresOf(geometry).segments.a,
    tiles(m, geometry),
    walk(m, 'steps', JOB.k, geometry.tileDepth),
  ];
  const state = m.group(
    'The panels that are free, whether one is being asked for, its row, and whether the next tile has its panel.',
  );
  const [free, asks] = [level(state, 'free', 2, 2), state.register('asks', bool)];
  const [row, isKept] = [state.register('row', indexOf(geometry.tileRows)), state.register('kept', bool)];
  const address = m.group("That row's address.").register('address', ADDRESS, { reset: 'none' });

  const waits = tile.works.and(asks.not());
  const begins = allOf([waits, isKept.not(), free.value.any()]).named('begins');
  const [moves, isLastRow] = [
    asks.and(m.read(segment.ready)).named('moves'),
    row.add(1).eq(tile.rows.size).named('last_row'),
  ];
  const ends = moves.and(isLastRow).named('ends_panel');
  const done = ends.and(depth.isLast).or(waits.and(isKept)).named('done');
  const panel = panelAddress(m, geometry, JOB.a, JOB.aStride, tile.close(done));

  offer(m, segment, asks, { address, bytes: depth.size, last: isLastRow });
  const next = select(asks, address, panel).add(select(asks, m.read(JOB.aStride), depth.offset()));
  address.set(next.wrap(ADDRESS), { when: begins.or(moves) });
  row.set(select(isLastRow, 0, incremented(row)), { when: moves });
  asks.set(begins, { when: begins.or(ends) });
  isKept.set(m.read(JOB.keepsA).and(tile.columns.isLast.not()), { when: done });
  free.close(m.read(EVENTS.aUsed), begins);
  depth.close(ends);
  return m.finish();
}

/** The address of the row after this one in the buffer of A, or of the first in the other panel. */
export function nextRow(geometry: Geometry, row: Value, half: Value, endsPanel: Value<1>): Value {
  const { a, aWords } = buffersOf(geometry);
  return select(endsPanel, select(half.bit(0), 0, geometry.tileRows * aWords), row.add(aWords).wrap(a.address));
}

/** Writes the bytes of A into its buffer, at whatever alignment they come. */
export function aFiller(geometry: Geometry): Module {
  const m = new Part('a_filler', 'Puts the rows of A that arrive into their buffer.');
  const [{ busBytes }, { a }, arrival] = [geometry, buffersOf(geometry), arrivalFor(m, geometry, 'a')];
  const state = m.group('The panel that is being filled, and the address of its next row.');
  const [half, row] = [state.register('half', bool), state.register('row', a.address)];
  half.set(half.not(), { when: arrival.endsLast });
  row.set(nextRow(geometry, row, half, arrival.endsLast), { when: arrival.ends });
  m.drive(EVENTS.aLoaded, arrival.endsLast);

  // A word of the buffer holds this many of the bus's, side by side.
  const across = a.banks.length / busBytes;
  const [early, late] = [arrival.beat.sub(1).wrap(uint(arrival.beat.type.width + bitsFor(across))), arrival.beat];
  const addressOf = (word: Value, name: string): Value =>
    row
      .add(word.shr(bitsFor(across)))
      .wrap(a.address)
      .named(name);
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
