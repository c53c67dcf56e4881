import { at, count, mapValues } from '../../base/index.js';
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
  ringCounter,
  select,
  stored,
  uint,
} from '../../hdl/index.js';
import type { Bit, Module, Value } from '../../hdl/index.js';
import { offer, Part } from '../../hdl/signals/index.js';
import { buffersOf } from '../buffers.js';
import { level } from '../counters.js';
import type { Geometry } from '../geometry.js';
import { COMMAND } from '../registers.js';
import { CLIENTS, EVENTS, JOB, TASK, wiresOf, type Client } from '../wires.js';
import { bytesIn, placed, turnedDown } from './bytes.js';

type Segment = Readonly<Record<'address' | 'bytes' | 'last' | 'checks' | 'client', Value>>;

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
  const field = (key: 'address' | 'bytes' | 'last' | 'checks'): Value =>
    pick(key, (client) => m.read(segments[client].fields[key]));
  const client = pick('client', (_, rank) => constant(rank, arrival.fields.client.type));
  // A layer's addresses are offsets, so that its descriptor and the CRC of that are the same wherever it is put.
  const isOffset = at(asks, CLIENTS.indexOf('descriptor')).or(m.read(JOB.isLayer));
  const base = gated(select(at(turns, CLIENTS.indexOf('a')), m.read(COMMAND.buffer), m.read(TASK.address)), isOffset);
  const address = placed(field('address'), base).named('placed');
  return {
    segment: { address, bytes: field('bytes'), last: field('last'), checks: field('checks'), client },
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

/** The word and the lane of a segment's last byte. */
function endOf(geometry: Geometry, skew: Value, bytes: Value): Value {
  return skew
    .add(bytes)
    .sub(1)
    .wrap(uint(skew.type.width + wiresOf(geometry).arrival.fields.beat.type.width));
}

/** Takes its clients' segments, with several in flight. */
export function requester(geometry: Geometry): Module {
  const m = new Part('requester', 'Turns runs of bytes into bursts.');
  const [{ outstanding }, { tag, queues }, { tags }] = [geometry, wiresOf(geometry), buffersOf(geometry)];
  const [laneBits, queue, bank] = [
    bitsFor(geometry.busBytes),
    m.group("The segments in flight, and their queue's end."),
    at(tags.banks, 0),
  ];
  const [inFlight, split] = [level(queue, 'in_flight', outstanding), splitter(m, geometry)];
  const { segment, takes } = chosen(m, geometry, split.isFree.and(inFlight.value.ne(outstanding)));
  const { address, client, bytes, last, checks } = segment;
  const skew = address.bits(laneBits - 1, 0).named('skew');
  split.close(takes, address.bits(ADDRESS.width - 1, laneBits), endOf(geometry, skew, bytes).shr(laneBits));
  inFlight.close(takes, m.read(EVENTS.segmentCame));
  for (const wire of [queues, bank.writes]) m.drive(wire, takes);
  m.drive(bank.writeAt, ringCounter(queue, 'write_at', 2 ** tags.address.width, takes));
  m.drive(at(bank.lanes, 0).data, tag.pack({ client, bytes, last, checks, skew }));
  return m.finish();
}

/** Segments come back in order, since all bursts have one ID. The next one's tag is read ahead. */
export function aligner(geometry: Geometry): Module {
  const m = new Part('aligner', 'Lines up the bytes that come from the bus.');
  const [{ busBytes }, { arrival, arrived, returned, tag }, { tags }] = [
    geometry,
    wiresOf(geometry),
    buffersOf(geometry),
  ];
  const [{ r }, bank, lane] = [axiMaster(busBytes), at(tags.banks, 0), uint(bitsFor(busBytes))];
  const [comes, queue] = [m.read(r.valid), m.group("The head of the queue of tags, and that segment's next beat.")];
  const [readAt, beat] = [queue.register('read_at', tags.address), queue.register('beat', arrival.fields.beat.type)];
  const head = tag.unpack(m.read(at(bank.lanes, 0).word));
  const end = endOf(geometry, head.skew, head.bytes).named('end');
  const ends = beat.eq(end.shr(lane.width)).named('ends');
  const nextAt = select(comes.and(ends), incremented(readAt), readAt).named('next_head');
  readAt.set(nextAt);
  beat.set(select(ends, 0, incremented(beat)), { when: comes });
  m.drive(bank.readAt, nextAt);
  m.drive(at(bank.lanes, 0).uses, comes);
  m.drive(EVENTS.segmentCame, comes.and(ends));
  offer(m, returned, comes, { client: head.client, checks: head.checks.and(ends) });

  // For each lane, the lane of the bus that it takes, and whether that is past the end of the word.
  const sources = count(busBytes).map((place) => head.skew.add(place).wrap(uint(lane.width + 1)));
  const lags = sources.map((source) => source.bit(lane.width));
  const lanes = sources.map((source, place) =>
    allOf([beat.any().or(at(lags, place).not()), ends.not().or(source.wrap(lane).le(end.wrap(lane)))]),
  );
  const state = m.group('The beat that has come.');
  const kept = (value: Value, name: string): Value => stored(state, `arrived_${name}`, value);
  const payload = {
    client: head.client,
    bytes: head.bytes,
    last: head.last,
    beat,
    ends,
    lanes: concat(lanes),
    lags: concat(lags),
  };
  offer(
    m,
    arrival,
    state.register('arrived', bool).set(comes),
    mapValues<Value, Value>(payload, kept) as Record<keyof typeof payload, Value>,
  );
  turnedDown(bytesIn(m.read(r.fields.data)), head.skew).forEach((byte, place) =>
    m.drive(at(arrived, place), kept(byte, `byte_${place}`)),
  );
  return m.finish();
}
