import { at } from '../../base/index.js';
import { bool, concat, constant, incremented, select, sint, uint, type Module, type Value } from '../../hdl/index.js';
import { Part } from '../../hdl/signals/index.js';
import { axisOf, readLanes, type StreamLayout } from '../../shell/index.js';
import { buffersOf } from '../buffers.js';
import { upTo, type Geometry } from '../geometry.js';
import { EVENTS, JOB, SUM, wiresOf } from '../wires.js';
import { walk } from './tiles.js';

/** The most cycles from a wrong beat of any protected array to its alarm. No tile is drained sooner after its last beat. */
const VERDICT_CYCLES = 8;

/** Adds each pass to those before. The last pass of a tile goes to the buffer of results. */
export function accumulator(geometry: Geometry, port: StreamLayout): Module {
  const m = new Part('accumulator', "Adds up a tile's passes through the array.");
  const [buffers, axis, depth] = [
    buffersOf(geometry),
    axisOf(port),
    walk(m, 'steps', JOB.k, constant(geometry.rows, upTo(geometry.rows))),
  ];
  const [partial, results] = [at(buffers.partial.banks, 0), at(buffers.results.banks, 0)];
  const state = m.group(
    "The next beat's row, whether its tile has had a pass, which half of the results is that tile's, and a pause.",
  );
  const [row, isLater] = [state.register('row', buffers.partial.address), state.register('later', bool)];
  const [half, pauses] = [state.register('half', bool), state.register('pauses', bool)];

  const [adds, isLast] = [m.read(axis.valid).and(pauses.not()).named('adds'), m.read(axis.last)];
  const endsPass = adds.and(isLast).named('ends_pass');
  const endsTile = endsPass.and(depth.isLast).named('ends_tile');
  // The next row is read ahead. In a tile of one row that is the row being written, so it takes a cycle more.
  const nextRow = select(adds, select(isLast, 0, incremented(row)), row).named('next_row');
  row.set(nextRow);
  pauses.set(endsPass.and(row.any().not()));
  isLater.set(depth.isLast.not(), { when: endsPass });
  half.set(half.not(), { when: endsTile });
  depth.close(endsPass);
  m.drive(axis.ready, pauses.not());

  const [isMaximum, lowByte] = [
    m.read(wiresOf(geometry).window.isMaximum).bit(0),
    (value: Value): Value => value.wrap(sint(8)),
  ];
  readLanes(m, port).forEach((lane, col) => {
    const { uses, word } = at(partial.lanes, col);
    m.drive(uses, adds.and(isLater));
    const sum = m.read(word).add(lane).wrap(SUM).named(`total_${col}`);
    const [before, given] = [lowByte(m.read(word)), lowByte(lane)];
    // A maximum is in the low byte alone.
    const low = select(isMaximum, select(isLater.and(before.gt(given)), before, given), lowByte(sum));
    m.drive(at(buffers.sums, col), concat([low, sum.bits(SUM.width - 1, 8)]).as(SUM));
  });
  m.drive(buffers.adds, adds);
  m.drive(partial.readAt, nextRow);
  m.drive(partial.writes, adds.and(depth.isLast.not()));
  m.drive(partial.writeAt, row);
  m.drive(results.writes, adds.and(depth.isLast));
  m.drive(results.writeAt, concat([row, half]));

  const summed = m
    .group("A tile's last beat, while the array's checkers have their say.")
    .register('summed', uint(VERDICT_CYCLES));
  m.drive(EVENTS.tileSummed, summed.set(concat([endsTile, summed]).wrap(summed.type)).bit(VERDICT_CYCLES - 1));
  return m.finish();
}
