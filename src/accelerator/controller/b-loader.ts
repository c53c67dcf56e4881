import { at } from '../../base/index.js';
import { ADDRESS } from '../../bus/index.js';
import { allOf, bool, ringCounter, select, type Module } from '../../hdl/index.js';
import { offer, Part } from '../../hdl/signals/index.js';
import { buffersOf } from '../buffers.js';
import { level } from '../counters.js';
import type { Geometry } from '../geometry.js';
import { EVENTS, JOB, wiresOf } from '../wires.js';
import { arrivalFor } from './arrival.js';
import { tiles, walk } from './tiles.js';

/** Asks for each tile's columns of B, a row in each segment, while the queue has room. */
export function bLoader(geometry: Geometry): Module {
  const m = new Part('b_loader', 'Asks for the rows of B.');
  const [
    {
      segments: { b: segment },
      window,
    },
    tile,
  ] = [wiresOf(geometry), tiles(m, geometry)];
  const depth = walk(m, 'steps', JOB.k, select(m.read(window.isDiagonal).bit(0), geometry.rows, 1));
  const words = 2 ** buffersOf(geometry).b.address.width;
  const state = m.group('The free words of the queue, and whether a tile has begun.');
  const [free, hasBegun] = [level(state, 'free', words, words), state.register('begun', bool)];
  const address = m.group("The next row's address.").register('address', ADDRESS, { reset: 'none' });

  const begins = tile.works.and(hasBegun.not()).named('begins');
  const asks = hasBegun.and(free.value.any()).named('asks');
  const moves = asks.and(m.read(segment.ready)).named('moves');
  const done = allOf([moves, depth.isLast]).named('done');
  const checks = allOf([m.read(JOB.isLayer), depth.isLast, tile.columns.isLast]);
  offer(m, segment, asks, { address, bytes: tile.columns.size, last: depth.isLast, checks });
  const next = select(hasBegun, address, m.read(JOB.b)).add(
    select(hasBegun, m.read(JOB.bStride), tile.columns.offset()),
  );
  address.set(next.wrap(ADDRESS), { when: begins.or(moves) });
  hasBegun.set(begins, { when: begins.or(done) });
  free.close(m.read(EVENTS.bUsed), moves);
  depth.close(moves);
  tile.close(done);
  return m.finish();
}

export function bFiller(geometry: Geometry): Module {
  const m = new Part('b_filler', 'Puts the rows of B that arrive into their queue.');
  const [{ b, bRow }, arrival] = [buffersOf(geometry), arrivalFor(m, geometry, 'b')];
  b.banks.forEach(({ writes }, bank) => m.drive(writes, bank < geometry.cols ? arrival.holds(bank) : arrival.ends));
  m.drive(
    at(b.banks, 0).writeAt,
    ringCounter(m.group("The queue's end."), 'write_at', 2 ** b.address.width, arrival.ends),
  );
  m.drive(bRow.width, m.read(wiresOf(geometry).arrival.fields.bytes).wrap(bRow.width.type));
  m.drive(EVENTS.bLoaded, arrival.ends);
  return m.finish();
}
