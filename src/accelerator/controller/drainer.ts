import { at, chunks, count } from '../../base/index.js';
import { ADDRESS } from '../../bus/index.js';
import {
  allOf,
  bitsFor,
  bool,
  concat,
  incremented,
  orTree,
  select,
  stored,
  type Module,
  type Value,
} from '../../hdl/index.js';
import { driveAll, offer, Part } from '../../hdl/signals/index.js';
import { buffersOf } from '../buffers.js';
import { level } from '../counters.js';
import { CHANNEL_BYTES } from '../descriptor.js';
import { upTo, type Geometry } from '../geometry.js';
import { EVENTS, FINISHED, JOB, MOVES, SUM, wiresOf } from '../wires.js';
import { arrivalFor } from './arrival.js';
import { tiles } from './tiles.js';

/** More tiles than can be between the buffer of results and the bus, if each is a single result. */
const MOST_UNWRITTEN = 15;

export function channelFiller(geometry: Geometry): Module {
  const m = new Part('channel_filler', 'Puts the entries of the channel table that arrive into their buffer.');
  const [{ channels }, arrival] = [buffersOf(geometry), arrivalFor(m, geometry, 'channels')];
  const group = m.group('The group of columns that comes next.').register('group', channels.address);
  channels.banks.forEach(({ writes }, bank) => m.drive(writes, arrival.holds(bank)));
  m.drive(
    at(channels.banks, 0).writeAt,
    group.set(select(arrival.endsLast, 0, incremented(group)), { when: arrival.ends }),
  );
  m.drive(EVENTS.channelsLoaded, arrival.endsLast);
  return m.finish();
}

/** For each tile it asks for the constants, waits for the sums, and then reads both out, a group of `lanes` columns in each cycle. */
export function drainer(geometry: Geometry): Module {
  const m = new Part('drainer', 'Reads out the sums of each tile, with the constants of their columns.');
  const [{ lanes }, wires, buffers, tile] = [geometry, wiresOf(geometry), buffersOf(geometry), tiles(m, geometry)];
  const [segment, moves, hasChannels] = [wires.segments.channels, m.read(MOVES), m.read(JOB.hasChannels)];
  const counts = m.group('The tiles that are summed, and those that are read out and not yet written.');
  const [summed, unwritten] = [level(counts, 'summed', 2), level(counts, 'unwritten', MOST_UNWRITTEN)];
  const state = m.group(
    "Whether this tile's constants have been asked for and have come, its half of the buffer, and the next row and group.",
  );
  const [hasAsked, isLoaded, half] = [
    state.register('asked', bool),
    state.register('loaded', bool),
    state.register('half', bool),
  ];
  const [row, group] = [
    state.register('row', buffers.partial.address),
    state.register('group', buffers.channels.address),
  ];

  const first = group.shl(bitsFor(lanes));
  const left = tile.columns.size.sub(first).named('columns_in_row');
  const endsRow = left.le(lanes).named('ends_row');
  const size = select(endsRow, left.wrap(upTo(lanes)), lanes).named('count');
  const asks = allOf([tile.works, hasChannels, hasAsked.not()]).named('asks');
  const sends = asks.and(m.read(segment.ready)).named('sends');
  const timesEntry = (entries: Value): Value =>
    entries
      .shl(1)
      .add(entries)
      .shl(bitsFor(CHANNEL_BYTES / 3));
  const address = m
    .read(JOB.channels)
    .add(timesEntry(tile.columns.offset().add(first)))
    .wrap(ADDRESS);
  offer(m, segment, asks, { address, bytes: timesEntry(size).wrap(segment.fields.bytes.type), last: endsRow });

  const reads = allOf([moves, summed.value.any(), isLoaded.or(hasChannels.not())]).named('reads');
  const endsTile = endsRow.and(row.add(1).eq(tile.rows.size)).named('ends_tile');
  const done = reads.and(endsTile).named('done');
  group.set(select(endsRow, 0, incremented(group)), { when: sends.or(reads) });
  row.set(select(endsTile, 0, incremented(row)), { when: reads.and(endsRow) });
  hasAsked.set(done.not(), { when: done.or(sends.and(endsRow)) });
  isLoaded.set(done.not(), { when: done.or(m.read(EVENTS.channelsLoaded)) });
  half.set(half.not(), { when: done });
  summed.close(m.read(EVENTS.tileSummed), done);
  unwritten.close(done, m.read(EVENTS.tileWritten));
  tile.close(done);
  m.drive(EVENTS.tileDrained, done);
  m.drive(FINISHED, tile.isOver.and(unwritten.value.any().not()));

  const shown = m.group('The group that the buffers show.');
  const valid = shown.register('valid', bool).set(reads, { when: moves });
  const [shownGroup, shownSize] = [stored(shown, 'shown_group', group, reads), stored(shown, 'count', size, reads)];
  offer(m, wires.drained, valid, {
    count: shownSize,
    endsRow: stored(shown, 'ends_row', endsRow, reads),
    endsTile: stored(shown, 'ends_tile', endsTile, reads),
  });
  const results = at(buffers.results.banks, 0);
  m.drive(results.readAt, concat([row, half]));
  m.drive(at(buffers.channels.banks, 0).readAt, group);
  results.lanes.forEach(({ uses }, col) => m.drive(uses, valid.and(shownGroup.eq(Math.floor(col / lanes)))));
  chunks(buffers.channels.banks, CHANNEL_BYTES).forEach((banks, lane) => {
    const isUsed = allOf([valid, hasChannels, shownSize.gt(lane)]);
    const bytes = banks.map(({ lanes: [byte] }) => byte).filter((byte) => byte !== undefined);
    for (const { uses } of bytes) m.drive(uses, isUsed);
    const [bias, multiplier, shift] = count(3).map((word) =>
      concat(bytes.slice(4 * word, 4 * word + 4).map(({ word: byte }) => m.read(byte))).as(SUM),
    ) as [Value, Value, Value];
    const sums = results.lanes.filter((_, col) => col % lanes === lane).map(({ word }) => m.read(word));
    driveAll(m, at(wires.channels, lane), { sum: orTree(sums), bias, multiplier, shift });
  });
  return m.finish();
}
