import { at, count } from '../../base/index.js';
import { ADDRESS, axiMaster } from '../../bus/index.js';
import {
  allOf,
  anyOf,
  bitsFor,
  bool,
  concat,
  constant,
  gated,
  incremented,
  orTree,
  record,
  ringCounter,
  select,
  stored,
  uint,
} from '../../hdl/index.js';
import type { Bit, Module, Value } from '../../hdl/index.js';
import { offer, Part } from '../../hdl/signals/index.js';
import { level } from '../counters.js';
import { indexOf, type Geometry } from '../geometry.js';
import { CLIENTS, wiresOf, type Client } from '../wires.js';
import { bytesIn, turnedDown } from './bytes.js';

type Segment = Readonly<Record<'address' | 'bytes' | 'last' | 'client', Value>>;

/** The most urgent segment on offer, which is taken if there is room. */
function chosen(m: Part, geometry: Geometry, hasRoom: Bit): { segment: Segment; takes: Bit } {
  const { segments, arrival } = wiresOf(geometry);
  const asks = CLIENTS.map((client) => m.read(segments[client].valid));
  const turns = CLIENTS.map((client, rank) => anyOf(asks.slice(0, rank)).not().named(`${client}_is_next`));
  CLIENTS.forEach((client, rank) => m.drive(segments[client].ready, hasRoom.and(at(turns, rank))));
  const pick = (name: string, valueOf: (client: Client, rank: number) => Value): Value =>
    orTree(CLIENTS.map((client, rank) => gated(valueOf(client, rank), at(turns, rank).and(at(asks, rank))))).named(
      name,
    );
  const field = (key: 'address' | 'bytes' | 'last'): Value =>
    pick(key, (client) => m.read(segments[client].fields[key]));
  const client = pick('client', (_, rank) => constant(rank, arrival.fields.client.type));
  return {
    segment: { address: field('address'), bytes: field('bytes'), last: field('last'), client },
    takes: hasRoom.and(anyOf(asks)).named('takes_segment'),
  };
}

/** Cuts segments into bursts at each multiple of the longest burst, of which 4 KB is one. */
function splitter(m: Part, geometry: Geometry): { isFree: Bit; close(takes: Bit, first: Value, more: Value): void } {
  const { read, arrival } = wiresOf(geometry);
  const state = m.group('The segment that is being asked for: its next word, and the words after that.');
  const [asks, word] = [state.register('asks', bool), state.register('word', read.fields.word.type, { reset: 'none' })];
  const after = state.register('words_after', arrival.fields.beat.type, { reset: 'none' });
  const room = word
    .not()
    .and(geometry.burst - 1)
    .wrap(read.fields.length.type)
    .named('words_to_boundary');
  const isLast = after.le(room).named('last_burst');
  const moves = asks.and(m.read(read.ready));
  offer(m, read, asks, { word, length: select(isLast, after.wrap(room.type), room) });
  const isFree = asks.not().or(moves.and(isLast)).named('splitter_is_free');
  return {
    isFree,
    close: (takes, first, more) => {
      const when = takes.or(moves);
      asks.set(takes, { when: isFree });
      word.set(
        select(
          takes,
          first,
          word
            .or(geometry.burst - 1)
            .add(1)
            .wrap(word.type),
        ),
        { when },
      );
      after.set(select(takes, more, after.sub(room).sub(1).wrap(after.type)), { when });
    },
  };
}

/** Reads its clients' segments, with several in flight. They come back in order, since all bursts have one ID. */
export function reader(geometry: Geometry): Module {
  const m = new Part('reader', 'Turns runs of bytes into bursts, and lines up the bytes that come back.');
  const [{ busBytes, outstanding }, { arrival, arrived }] = [geometry, wiresOf(geometry)];
  const [laneBits, { client, beat: beatWire, bytes }] = [bitsFor(busBytes), arrival.fields];
  const lane = uint(laneBits);
  const tag = record({ client: client.type, bytes: bytes.type, last: bool, skew: lane });
  /** The word and the lane of a segment's last byte. */
  const endOf = (skew: Value, length: Value): Value =>
    skew
      .add(length)
      .sub(1)
      .wrap(uint(laneBits + beatWire.type.width));

  const queue = m.group('The segments in flight: how many, and the ends of their queue.');
  const [inFlight, tags, split] = [
    level(queue, 'in_flight', outstanding),
    m.memory('tags', tag, outstanding),
    splitter(m, geometry),
  ];
  const { segment, takes } = chosen(m, geometry, split.isFree.and(inFlight.value.ne(outstanding)));
  const skew = segment.address.wrap(lane).named('skew');
  split.close(takes, segment.address.bits(ADDRESS.width - 1, laneBits), endOf(skew, segment.bytes).shr(laneBits));
  tags.write(
    ringCounter(queue, 'write_at', outstanding, takes),
    tag.pack({ client: segment.client, bytes: segment.bytes, last: segment.last, skew }),
    { when: takes },
  );

  const { r } = axiMaster(busBytes);
  const [comes, beat] = [
    m.read(r.valid),
    m.group('The beat of a segment that comes next.').register('beat', beatWire.type),
  ];
  const readAt = queue.register('read_at', indexOf(outstanding));
  const head = tag.unpack(tags.read(readAt));
  const end = endOf(head.skew, head.bytes).named('end');
  const ends = beat.eq(end.shr(laneBits)).named('ends');
  readAt.set(select(readAt.eq(outstanding - 1), 0, incremented(readAt)), { when: comes.and(ends) });
  beat.set(select(ends, 0, incremented(beat)), { when: comes });
  inFlight.close(takes, comes.and(ends));

  const sources = count(busBytes).map((place) => head.skew.add(place));
  const lags = sources.map((source) => source.ge(busBytes));
  const lanes = sources.map((source, place) =>
    allOf([beat.any().or(at(lags, place).not()), ends.not().or(source.wrap(lane).le(end.wrap(lane)))]),
  );
  const state = m.group('The beat that has come.');
  const kept = (name: string, value: Value): Value => stored(state, `arrived_${name}`, value, comes);
  offer(m, arrival, state.register('arrived', bool).set(comes), {
    ...{ client: kept('client', head.client), bytes: kept('bytes', head.bytes), last: kept('last', head.last) },
    ...{
      beat: kept('beat', beat),
      ends: kept('ends', ends),
      lanes: kept('lanes', concat(lanes)),
      lags: kept('lags', concat(lags)),
    },
  });
  turnedDown(bytesIn(m.read(r.fields.data)), head.skew).forEach((byte, place) =>
    m.drive(at(arrived, place), kept(`byte_${place}`, byte)),
  );
  return m.finish();
}
