import { count } from '../../base/index.js';
import { ADDRESS } from '../../bus/index.js';
import { allOf, bitsFor, bool, concat, constant, gated, incremented, select, stored, uint } from '../../hdl/index.js';
import type { Bit, Module, Value } from '../../hdl/index.js';
import { offer, Part, readAll } from '../../hdl/signals/index.js';
import { upTo, type Geometry } from '../geometry.js';
import { COMMAND } from '../registers.js';
import { BYTE, EVENTS, JOB, PHASE, wiresOf } from '../wires.js';
import { bytesIn, placed, turnedUp } from './bytes.js';
import { columnsOf, loop, nextTile, panelAddress } from './tiles.js';

/** The row of C that is being written. */
interface Row {
  /** Low in the cycle between two tiles. */
  readonly isKnown: Bit;
  /** The lane of its first byte. */
  readonly skew: Value;
  /** The number of its next word, and the beats that follow that in a burst which starts there. */
  readonly word: Value;
  readonly length: Value;
  /** The end of its tile is a place to go on from after a fault. */
  readonly isCheckpoint: Bit;
  close(sendsWord: Bit, endsRow: Bit, endsTile: Bit): void;
}

function inBytes(m: Part, elements: Value): Value {
  return select(m.read(JOB.isInt8), elements, elements.shl(2));
}

function rowOf(m: Part, geometry: Geometry): Row {
  const [
    { cols, busBytes, burst },
    {
      write: { fields },
      window,
    },
  ] = [geometry, wiresOf(geometry)];
  const [laneBits, columns, isLayer] = [bitsFor(busBytes), columnsOf(m, geometry), m.read(JOB.isLayer)];
  const state = m.group(
    "Whether the row's address is known, that address, its place in its line, and its words that have been sent.",
  );
  const [isKnown, address] = [state.register('known', bool), state.register('address', ADDRESS, { reset: 'none' })];
  const pixel = loop(state, 'pixel', m.read(window.linePixels));
  const sent = state.register('sent', upTo(Math.ceil((4 * cols) / busBytes)));
  const skew = address.bits(laneBits - 1, 0);
  const word = address.shr(laneBits).add(sent).wrap(fields.word.type).named('word');
  const after = skew.add(inBytes(m, columns.size)).sub(1).shr(laneBits).sub(sent).wrap(sent.type).named('words_after');
  return {
    isKnown,
    skew,
    word,
    length: after.min(word.not().and(burst - 1)).wrap(fields.length.type),
    isCheckpoint: isLayer.not().or(columns.isLast),
    close: (sendsWord, endsRow, endsTile) => {
      const [first, offset] = [
        placed(m.read(JOB.c), gated(m.read(COMMAND.buffer), isLayer)),
        inBytes(m, columns.offset()),
      ];
      const panel = panelAddress(m, first, window.cTileStride, nextTile(m, geometry, columns, endsTile));
      const stride = select(pixel.isLast, m.read(JOB.cStride), m.read(window.cPixelStride));
      const next = select(isKnown, address, panel).add(select(isKnown, stride, offset));
      address.set(next.wrap(ADDRESS), { when: isKnown.not().or(endsRow) });
      isKnown.set(m.read(PHASE.works).and(endsTile.not()));
      sent.set(select(endsRow, 0, incremented(sent)), { when: sendsWord });
      pixel.close(endsRow);
    },
  };
}

/** Gathers results into the words of the bus. Bytes that do not fill a word wait for more, or for their row's end. */
export function writer(geometry: Geometry): Module {
  const m = new Part('writer', 'Packs the rows of C into beats, with strobes for their ragged ends.');
  const [{ busBytes }, { finished, write }, row] = [geometry, wiresOf(geometry), rowOf(m, geometry)];
  const given = readAll(m, finished.fields);
  const [endsRow, lane] = [given.endsRow.bit(0), uint(bitsFor(busBytes))];
  const state = m.group(
    "The row's bytes so far, modulo a word; those that wait, by lane; and whether they end a row, and a tile.",
  );
  const [passed, waiting] = [state.register('passed', lane), state.register('waiting', uint(busBytes))];
  const [flushes, flushEndsTile] = [state.register('flushes', bool), state.register('flush_ends_tile', bool)];
  const out = m.group('The beat on offer.');
  const valid = out.register('valid', bool);

  const isFree = valid.not().or(m.read(write.ready)).named('is_free');
  const isReady = allOf([isFree, row.isKnown, flushes.not()]).named('is_ready');
  const takes = isReady.and(m.read(finished.valid)).named('takes');
  const [size, start] = [inBytes(m, given.count).named('size'), row.skew.add(passed).wrap(lane).named('start')];
  const reach = concat(count(busBytes).map((byte) => size.gt(byte)))
    .shl(start)
    .wrap(uint(2 * busBytes))
    .named('reach');
  const [here, beyond] = [reach.bits(busBytes - 1, 0), reach.bits(2 * busBytes - 1, busBytes)];
  const isFull = here.bit(busBytes - 1).named('fills_word');
  const sends = select(flushes, isFree, takes.and(isFull.or(endsRow))).named('sends');
  const isLastWord = flushes.or(endsRow.and(beyond.any().not())).named('last_word');
  const isLastOfTile = isLastWord.and(select(flushes, flushEndsTile, given.endsTile.bit(0))).named('last_of_tile');
  passed.set(select(endsRow, 0, passed.add(size).wrap(lane)), { when: takes });
  waiting.set(select(sends, gated(beyond, takes), waiting.or(here)), { when: takes.or(sends) });
  flushes.set(allOf([takes, endsRow, beyond.any()]), { when: isFree });
  flushEndsTile.set(given.endsTile, { when: takes });
  row.close(sends, sends.and(isLastWord), sends.and(isLastOfTile));
  m.drive(finished.ready, isReady);

  const results = bytesIn(given.data);
  const turned = turnedUp(
    count(busBytes).map((byte) => results[byte] ?? constant(0, BYTE)),
    start,
  );
  const strobes = waiting.or(gated(here, flushes.not())).named('strobes');
  const bytes = turned.map((byte, place) => {
    const held = stored(m, `byte_${place}`, byte, takes.and(select(isFull, beyond, here).bit(place)));
    return gated(select(waiting.bit(place), held, byte), strobes.bit(place));
  });
  const kept = (name: string, value: Value): Value => stored(out, `out_${name}`, value, sends);
  const endsTile = kept('ends_tile', isLastOfTile);
  offer(m, write, valid.set(sends, { when: isFree }), {
    ...{ word: kept('word', row.word), length: kept('length', row.length) },
    ...{ data: kept('data', concat(bytes)), strobes: kept('strobes', strobes) },
    isCheckpoint: kept('checkpoint', isLastOfTile.and(row.isCheckpoint)),
  });
  m.drive(EVENTS.tileWritten, allOf([valid, m.read(write.ready), endsTile.bit(0)]));
  return m.finish();
}
