import { at, chunks } from '../../base/index.js';
import { ADDRESS } from '../../bus/index.js';
import {
  allOf,
  bitsFor,
  bool,
  concat,
  gated,
  incremented,
  orTree,
  select,
  sint,
  stored,
  type Bit,
  type Module,
  type Value,
  type Values,
} from '../../hdl/index.js';
import { driveAll, offer, Part } from '../../hdl/signals/index.js';
import { buffersOf, type Lane } from '../buffers.js';
import { level } from '../counters.js';
import { CHANNEL_BYTES } from '../descriptor.js';
import { upTo, type Geometry } from '../geometry.js';
import { LOOKUP_SHIFT } from '../layer.js';
import { EVENTS, FINISHED, HAS_TABLE, JOB, MOVES, SUM, wiresOf, type Marks } from '../wires.js';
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

/** The stage after a group's sums have left their buffer. It reads their constants, since a lookup needs the sums for that. */
function withConstants(m: Part, geometry: Geometry, isShown: Bit, group: Value, marks: Values<Marks>): void {
  const [{ lanes }, wires, { channels, results, table }] = [geometry, wiresOf(geometry), buffersOf(geometry)];
  const [moves, looksUp, columns] = [m.read(MOVES), m.read(JOB.looksUp), at(results.banks, 0).lanes];
  const state = m.group('The group whose constants the buffers show.');
  const valid = state.register('valid', bool).set(isShown, { when: moves });
  const kept = (name: keyof Marks): Value => stored(state, name, marks[name], moves);
  const size = kept('count');
  offer(m, wires.drained, valid, { count: size, endsRow: kept('endsRow'), endsTile: kept('endsTile') });
  m.drive(at(channels.banks, 0).readAt, gated(group, isShown));
  columns.forEach(({ uses }, col) => m.drive(uses, isShown.and(group.eq(Math.floor(col / lanes)))));
  const wordOf = (bytes: readonly Lane[], isUsed: Bit): Value => {
    for (const { uses } of bytes) m.drive(uses, isUsed);
    return concat(bytes.map(({ word }) => m.read(word))).as(SUM);
  };
  chunks(channels.banks, CHANNEL_BYTES).forEach((banks, lane) => {
    const [isUsed, entry] = [allOf([valid, m.read(JOB.hasChannels), size.gt(lane)]), at(table.banks, lane)];
    const field = (word: number, when: Bit = isUsed): Value =>
      wordOf(
        banks.slice(4 * word, 4 * word + 4).flatMap((bank) => bank.lanes),
        when,
      );
    const shown = orTree(columns.filter((_, col) => col % lanes === lane).map(({ word }) => m.read(word))).named(
      `sum_${lane}`,
    );
    const sum = select(
      m.read(wires.window.isMaximum).bit(0),
      shown.wrap(sint(8)),
      select(looksUp, shown.shl(LOOKUP_SHIFT).wrap(SUM).not(), shown),
    );
    m.drive(entry.readAt, shown.bits(7, 0));
    driveAll(m, at(wires.channels, lane), {
      sum: stored(m, `sum_${lane}`, sum, moves),
      bias: field(0, isUsed.and(looksUp.not())).or(wordOf(entry.lanes, isUsed.and(looksUp))),
      multiplier: field(1),
      shift: field(2),
    });
  });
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

  const shown = m.group('The group whose sums the buffer shows.');
  const valid = shown.register('valid', bool);

  const first = group.shl(bitsFor(lanes));
  const left = tile.columns.size.sub(first).named('columns_in_row');
  const endsRow = left.le(lanes).named('ends_row');
  const size = select(endsRow, left.wrap(upTo(lanes)), lanes).named('count');
  // The last group of the tile before has yet to read its constants while it is shown.
  const asks = allOf([tile.works, hasChannels, hasAsked.not(), valid.not(), m.read(HAS_TABLE)]).named('asks');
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
  const checks = allOf([m.read(JOB.isLayer), endsRow, tile.columns.isLast]);
  offer(m, segment, asks, { address, bytes: timesEntry(size).wrap(segment.fields.bytes.type), last: endsRow, checks });

  const reads = allOf([moves, summed.value.any(), isLoaded.or(hasChannels.not())]).named('reads');
  const endsTile = endsRow.and(row.add(1).eq(tile.rows.size)).named('ends_tile');
  const done = reads.and(endsTile).named('done');
  group.set(select(endsRow, 0, incremented(group)), { when: sends.or(reads) });
  row.set(select(endsTile, 0, incremented(row)), { when: reads.and(endsRow) });
  const drops = done.and(m.read(JOB.keepsChannels).not()).named('drops_constants');
  hasAsked.set(drops.not(), { when: drops.or(sends.and(endsRow)) });
  isLoaded.set(drops.not(), { when: drops.or(m.read(EVENTS.channelsLoaded)) });
  half.set(half.not(), { when: done });
  summed.close(m.read(EVENTS.tileSummed), done);
  unwritten.close(done, m.read(EVENTS.tileWritten));
  tile.close(done);
  m.drive(EVENTS.tileDrained, done);
  m.drive(FINISHED, tile.isOver.and(unwritten.value.any().not()));

  const kept = (name: string, value: Value): Value => stored(shown, `shown_${name}`, value, reads);
  const marks = {
    count: kept('count', size),
    endsRow: kept('ends_row', endsRow),
    endsTile: kept('ends_tile', endsTile),
  };
  m.drive(at(buffers.results.banks, 0).readAt, concat([row, half]));
  withConstants(m, geometry, valid.set(reads, { when: moves }), kept('group', group), marks);
  return m.finish();
}
