import { at, count } from '../../base/index.js';
import { allOf, bitsFor, bool, incremented, select, stored, uint, type Module } from '../../hdl/index.js';
import { Part, qualified } from '../../hdl/signals/index.js';
import { axisOf, driveLanes, type StreamLayout } from '../../shell/index.js';
import { buffersOf } from '../buffers.js';
import { level } from '../counters.js';
import { indexOf, type Geometry } from '../geometry.js';
import { EVENTS, JOB } from '../wires.js';
import { nextRow } from './a-loader.js';
import { turnedDown } from './bytes.js';
import { tiles, walk } from './tiles.js';

/** Sends a packet for each pass: `rows` columns of a panel, with zeros past the edge of A. */
export function aFeeder(geometry: Geometry, port: StreamLayout): Module {
  const m = new Part('a_feeder', 'Sends A from its buffer to the array.');
  const [{ rows, tileRows, tileDepth }, { a }, axis] = [geometry, buffersOf(geometry), axisOf(port)];
  const [tile, depth, banks] = [tiles(m, geometry), walk(m, 'steps', JOB.k, rows), a.banks.length];
  const credits = m.group('The panels that are loaded, and the tiles that the buffer of results has room for.');
  const [panels, room] = [level(credits, 'panels', 2), level(credits, 'room', 2, 2)];
  const state = m.group(
    "The next beat: its panel, its row and that row's address, its first column, and whether its tile has begun.",
  );
  const [half, row, rowAt] = [
    state.register('half', bool),
    state.register('row', indexOf(tileRows)),
    state.register('row_at', a.address),
  ];
  // A pass starts at a multiple of this many bytes, so only those need a multiplexer.
  const unit = Math.min(banks, rows & -rows);
  const [column, hasBegun] = [state.register('column', indexOf(tileDepth / unit)), state.register('begun', bool)];
  const shown = m.group('The beat that the buffer shows.');
  const valid = shown.register('valid', bool);

  const isFree = valid.not().or(m.read(axis.ready)).named('is_free');
  const reads = allOf([tile.works, isFree, panels.value.any(), hasBegun.or(room.value.any())]).named('reads');
  const isLastRow = row.add(1).eq(tile.rows.size).named('last_row');
  const endsPass = reads.and(isLastRow).named('ends_pass');
  const isLastPass = depth.isLast.or(column.eq((tileDepth - rows) / unit)).named('last_pass_of_panel');
  const frees = allOf([endsPass, isLastPass, m.read(JOB.keepsA).not().or(tile.columns.isLast)]).named('frees_panel');
  const endsTile = endsPass.and(depth.isLast).named('ends_tile');
  row.set(select(isLastRow, 0, incremented(row)), { when: reads });
  // A panel that is kept is read again from its own first row.
  rowAt.set(nextRow(geometry, rowAt, half.xor(frees.not()), isLastRow), { when: reads });
  column.set(select(isLastPass, 0, column.add(rows / unit).wrap(column.type)), { when: endsPass });
  half.set(half.not(), { when: frees });
  hasBegun.set(endsTile.not(), { when: reads });
  panels.close(m.read(EVENTS.aLoaded), frees);
  room.close(m.read(EVENTS.tileDrained), reads.and(hasBegun.not()));
  depth.close(endsPass);
  tile.close(endsTile);
  m.drive(EVENTS.aUsed, frees);

  const turn = column
    .and(banks / unit - 1)
    .wrap(indexOf(banks / unit))
    .named('turn');
  const word = rowAt
    .add(column.shr(bitsFor(banks / unit)))
    .wrap(a.address)
    .named('word');
  const [after, mayStraddle] = [incremented(word), banks % rows !== 0];
  const [shownTurn, size] = [stored(shown, 'turn', turn, reads), stored(shown, 'size', depth.size, reads)];
  if (a.reads) m.drive(a.reads, reads);
  if (!mayStraddle) m.drive(at(a.banks, 0).readAt, word);
  const bytes = a.banks.map(({ readAt, lanes }, bank) => {
    const [{ uses, word: byte }, place] = [
      at(lanes, 0),
      shownTurn
        .shl(bitsFor(unit))
        .neg()
        .add(bank)
        .wrap(uint(bitsFor(banks))),
    ];
    if (mayStraddle) m.drive(readAt, select(turn.gt(Math.floor(bank / unit)), after, word));
    m.drive(uses, valid.and(place.lt(size)));
    return m.read(byte);
  });
  const turned = turnedDown(bytes, shownTurn, unit);
  driveLanes(
    m,
    port,
    count(rows).map((lane) => at(turned, lane).as(port.type)),
  );
  m.drive(axis.valid, valid.set(reads, { when: isFree }));
  m.drive(qualified(axis.last, axis.valid), stored(shown, 'last', isLastRow, reads));
  return m.finish();
}
