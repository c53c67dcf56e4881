import { at, count } from '../../base/index.js';
import {
  allOf,
  anyOf,
  bitsFor,
  bool,
  concat,
  gated,
  incremented,
  LOW,
  select,
  sint,
  stored,
  uint,
} from '../../hdl/index.js';
import type { Bit, Module, Register, Type, Value } from '../../hdl/index.js';
import { Part, qualified } from '../../hdl/signals/index.js';
import { axisOf, driveLanes, type StreamLayout } from '../../shell/index.js';
import { buffersOf } from '../buffers.js';
import { level } from '../counters.js';
import { indexOf, panelOf, upTo, type Geometry } from '../geometry.js';
import { EVENTS, JOB, wiresOf } from '../wires.js';
import { turnedDown, turnedUp } from './bytes.js';
import { loop, tiles, walk } from './tiles.js';

/** A beat for the array, by its place in a panel. That may lie in the padding. */
interface Beat {
  readonly valid: Bit;
  readonly half: Bit;
  /** The first word of its line, and its first byte in that line. */
  readonly line: Value;
  readonly byte: Value;
  /** Its bytes that belong to the run. */
  readonly size: Value;
  readonly endsPass: Bit;
  readonly freesPanel: Bit;
}

/** From the innermost loop out: a tile's pixels, the taps across and down the window, the steps of the run, and the tiles. */
function beats(m: Part, geometry: Geometry, isFree: Bit): Beat {
  const [wires, { words, wordBytes }, tile] = [wiresOf(geometry), panelOf(geometry), tiles(m, geometry)];
  const { tapRows, tapCols, linePixels, pixelStep, lineStep, tapStep, linePitch, step, chunk, top, left, isDepthwise } =
    wires.window;
  const [depth, isOwnStep] = [walk(m, 'steps', wires.window.run, m.read(step)), m.read(isDepthwise).bit(0)];
  const credits = m.group('The panels that are loaded, and the tiles that the buffer of results has room for.');
  const [panels, room] = [level(credits, 'panels', 2), level(credits, 'room', 2, 2)];
  const state = m.group(
    'The next beat: its panel, whether its tile has begun, its row, its pixel in the line, and its tap.',
  );
  const [half, hasBegun] = [state.register('half', bool), state.register('begun', bool)];
  const [row, pixel] = [loop(state, 'row', tile.rows.size), loop(state, 'pixel', m.read(linePixels))];
  const [tapCol, tapRow] = [loop(state, 'tap_col', m.read(tapCols)), loop(state, 'tap_row', m.read(tapRows))];
  const [inWords, inBytes] = [indexOf(words), indexOf(words * wordBytes)];
  const places = m.group(
    'How far each of those loops has moved it in the panel, and how far the steps of the run have.',
  );
  const moved = (name: string, type: Type, by: Value, steps: Bit, restarts: Bit): Register => {
    const place = places.register(name, type);
    place.set(select(restarts, 0, place.add(by).wrap(type)), { when: steps });
    return place;
  };

  const issues = allOf([tile.works, isFree, panels.value.any(), hasBegun.or(room.value.any())]).named('issues');
  const [endsLine, endsPass] = [pixel.close(issues), row.close(issues).named('ends_pass')];
  const endsTapRow = tapCol.close(endsPass);
  const endsStep = tapRow.close(endsTapRow).named('ends_step');
  const column = places.register('column', inBytes);
  const nextColumn = column.add(m.read(step)).named('next_column');
  const endsPanel = depth.isLast.or(nextColumn.eq(m.read(chunk))).named('last_step_of_panel');
  const isUsedUp = anyOf([m.read(JOB.keepsA).not(), isOwnStep, tile.columns.isLast]);
  const frees = allOf([endsStep, endsPanel, isUsedUp]).named('frees_panel');
  const endsTile = endsStep.and(isOwnStep.or(depth.isLast)).named('ends_tile');
  column.set(select(endsPanel, 0, nextColumn.wrap(inBytes)), { when: endsStep });
  half.set(half.not(), { when: frees });
  hasBegun.set(endsTile.not(), { when: issues });
  panels.close(m.read(EVENTS.aLoaded), frees);
  room.close(m.read(EVENTS.tileDrained), issues.and(hasBegun.not()));
  depth.close(endsStep);

  const line = moved('line_at', inWords, m.read(lineStep), endsLine, row.isLast)
    .add(moved('tap_row_at', inWords, m.read(linePitch), endsTapRow, tapRow.isLast))
    .sub(gated(m.read(top), tile.isFirstRow()));
  const byte = moved('pixel_at', inBytes, m.read(pixelStep), issues, pixel.isLast)
    .add(moved('tap_col_at', inBytes, m.read(tapStep), endsPass, tapCol.isLast))
    .add(column.sub(m.read(left)));
  tile.close(endsTile);
  const next = m.group('The beat that is to be read.');
  const kept = <W extends number>(name: string, value: Value<W>): Value<W> =>
    stored(next, `next_${name}`, value, issues).as(value.type);
  return {
    valid: next.register('next_valid', bool).set(issues, { when: isFree }),
    ...{
      line: kept('line', line.wrap(sint(inWords.width + 1))),
      byte: kept('byte', byte.wrap(sint(inBytes.width + 1))),
    },
    ...{ half: kept('half', half), size: kept('size', depth.size) },
    ...{ endsPass: kept('last', row.isLast), freesPanel: kept('frees', frees) },
  };
}

/** For each lane of a beat, whether it lies in the image and in the run. */
function lanesInside(m: Part, geometry: Geometry, { half, line, byte, size }: Beat): Value {
  const [{ rows }, { window, filled }] = [geometry, wiresOf(geometry)];
  const [first, second] = filled.map((wire) => m.read(wire)) as [Value, Value];
  const isInside = line
    .ge(0)
    .and(line.lt(select(half, second, first)))
    .named('line_is_inside');
  const lanes = (bytes: Value, name: string): Value => bytes.max(0).min(rows).wrap(upTo(rows)).named(name);
  const [from, to] = [lanes(byte.neg(), 'first_lane'), lanes(m.read(window.lineBytes).sub(byte), 'end_lane').min(size)];
  return concat(count(rows).map((lane) => allOf([isInside, from.le(lane), to.gt(lane)])));
}

/** Sends a packet for each pass: for every row of a tile, the bytes under one tap. Those outside the image are `pad`. */
export function aFeeder(geometry: Geometry, port: StreamLayout): Module {
  const m = new Part('a_feeder', 'Sends A from its buffer to the array.');
  const [{ rows }, { a }, axis, { words, wordBytes }] = [
    geometry,
    buffersOf(geometry),
    axisOf(port),
    panelOf(geometry),
  ];
  const shown = m.group('The beat that the buffer shows.');
  const valid = shown.register('valid', bool);
  const isFree = valid.not().or(m.read(axis.ready)).named('is_free');
  const beat = beats(m, geometry, isFree);
  const reads = isFree.and(beat.valid).named('reads');
  m.drive(EVENTS.aUsed, reads.and(beat.freesPanel));

  const turn = beat.byte.bits(bitsFor(wordBytes) - 1, 0).named('turn');
  const word = beat.line.add(beat.byte.shr(turn.type.width)).wrap(indexOf(words)).named('word');
  const [after, shownTurn] = [incremented(word), stored(shown, 'turn', turn, reads)];
  // With a reset, since the array's port has a value even when it is not valid.
  const inside = shown.register('inside', uint(rows)).set(lanesInside(m, geometry, beat), { when: reads });
  const isUsed = turnedUp(
    count(wordBytes).map((lane) => (lane < rows ? inside.bit(lane) : LOW)),
    shownTurn,
  );
  if (a.reads) m.drive(a.reads, reads);
  const bytes = a.banks.map(({ readAt, lanes }, bank) => {
    const { uses, word: byte } = at(lanes, 0);
    m.drive(readAt, concat([select(turn.gt(bank), after, word), beat.half]));
    m.drive(uses, valid.and(at(isUsed, bank).bit(0)));
    return m.read(byte);
  });
  const [turned, pad] = [turnedDown(bytes, shownTurn), m.read(wiresOf(geometry).window.pad)];
  driveLanes(
    m,
    port,
    count(rows).map((lane) => select(inside.bit(lane), at(turned, lane).as(port.type), pad)),
  );
  m.drive(axis.valid, valid.set(reads, { when: isFree }));
  m.drive(qualified(axis.last, axis.valid), stored(shown, 'last', beat.endsPass, reads));
  return m.finish();
}
