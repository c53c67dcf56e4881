import { at } from '../../base/index.js';
import { ADDRESS } from '../../bus/index.js';
import { allOf, bool, incremented, type Module } from '../../hdl/index.js';
import { offer, Part } from '../../hdl/signals/index.js';
import { buffersOf } from '../buffers.js';
import type { Geometry } from '../geometry.js';
import { TABLE_ENTRIES } from '../layer.js';
import { HAS_TABLE, JOB, PHASE, wiresOf } from '../wires.js';
import { arrivalFor } from './arrival.js';

export function tableLoader(geometry: Geometry): Module {
  const m = new Part('table_loader', 'Loads the lookup table, an entry in each segment.');
  const [segment, { table }, arrival] = [
    wiresOf(geometry).segments.table,
    buffersOf(geometry),
    arrivalFor(m, geometry, 'table'),
  ];
  const state = m.group(
    'The entry to ask for and the one to come, and whether the last has been asked for and has come.',
  );
  const [asked, coming] = [state.register('asked', table.address), state.register('coming', table.address)];
  const [hasAsked, isLoaded] = [state.register('has_asked', bool), state.register('loaded', bool)];

  const asks = allOf([m.read(PHASE.works), m.read(JOB.looksUp), hasAsked.not()]).named('asks');
  const moves = asks.and(m.read(segment.ready)).named('moves');
  const address = m.read(JOB.channels).add(asked.sub(TABLE_ENTRIES).shl(2)).wrap(ADDRESS);
  offer(m, segment, asks, { address, bytes: 4, last: asked.all(), checks: 0 });
  asked.set(incremented(asked), { when: moves });
  hasAsked.set(asked.all(), { when: moves });

  for (const { writes } of table.banks) m.drive(writes, arrival.ends);
  m.drive(at(table.banks, 0).writeAt, coming.set(incremented(coming), { when: arrival.ends }));
  m.drive(HAS_TABLE, isLoaded.set(1, { when: arrival.endsLast }).or(m.read(JOB.looksUp).not()));
  return m.finish();
}
