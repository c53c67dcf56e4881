// The on-chip buffers. They are there once, in a code, and the controller gives them every address and enable.
import { CodedWords, type Hardening } from '../array/index.js';
import { at, cached, count, get, memoized } from '../base/index.js';
import { bitsFor, bool, concat, gated, HIGH, module, stored, uint, type Module, type Type } from '../hdl/index.js';
import { flag, Part, qualified, signal, type Signal } from '../hdl/signals/index.js';
import { CHANNEL_BYTES } from './descriptor.js';
import { groupsIn, panelOf, upTo, type Geometry } from './geometry.js';
import { TABLE_ENTRIES } from './layer.js';
import { MOVES, SUM, wiresOf } from './wires.js';

/** One value of a bank's word. It reads as 0, and is not checked, unless it is in use. */
export interface Lane {
  readonly data: Signal;
  readonly uses: Signal<1>;
  readonly word: Signal;
}

/** One RAM. */
export interface Bank {
  readonly writes: Signal<1>;
  readonly writeAt: Signal;
  readonly readAt: Signal;
  readonly lanes: readonly Lane[];
}

export interface Buffer {
  readonly name: string;
  readonly about: string;
  /** Of its addresses. */
  readonly address: Type;
  /** The words at `readAt` show in the cycle after this is high, and then stay. Absent if they are read in every cycle. */
  readonly reads?: Signal<1>;
  readonly banks: readonly Bank[];
}

interface BufferPlan extends Pick<Buffer, 'name' | 'about' | 'reads'> {
  readonly words: number;
  /** For each bank, what is written to it. */
  readonly data: readonly (readonly Signal[])[];
  /** While this is low nothing is written. */
  readonly filling: Signal<1>;
  /** Banks that are so many apart are written at one address, and likewise read. By default that is all of them. */
  readonly addresses?: Readonly<Record<'write' | 'read', number>>;
}

function planned({ name, about, reads, words, data, filling, addresses = { write: 1, read: 1 } }: BufferPlan): Buffer {
  const address = uint(Math.max(1, bitsFor(words)));
  const banks = data.map((values, bank): Bank => {
    const own = `${name}:bank_${bank}`;
    const addressTo = (use: 'write' | 'read'): Signal =>
      signal(`${name}:${use}_at${addresses[use] > 1 ? `_${bank % addresses[use]}` : ''}`, address);
    return {
      writes: flag(`${own}_writes`),
      writeAt: qualified(addressTo('write'), filling),
      readAt: reads ? qualified(addressTo('read'), reads) : addressTo('read'),
      lanes: values.map((value, lane) => {
        const key = values.length > 1 ? `${own}_lane_${lane}` : own;
        return { data: value, uses: flag(`${key}_uses`), word: signal(`${key}_word`, value.type) };
      }),
    };
  });
  return { name, about, address, reads, banks };
}

export interface Buffers {
  /** Two panels, with a bank for each byte of a word. */
  readonly a: Buffer;
  /** A queue of rows, with a bank for each column, and then one for `bRow`. */
  readonly b: Buffer;
  readonly bRow: Readonly<Record<'width' | 'last', Signal>>;
  /** A bank for each byte of `lanes` entries of the table. */
  readonly channels: Buffer;
  /** A copy of the lookup table for each lane. */
  readonly table: Buffer;
  /** A queue of the segments in flight. */
  readonly tags: Buffer;
  readonly partial: Buffer;
  readonly results: Buffer;
  /** What the accumulator writes to one of those two, and when. */
  readonly sums: readonly Signal[];
  readonly adds: Signal<1>;
}

/** The passes of the array whose rows of B can wait, which is enough to ride out a panel of A on the bus. */
const B_PASSES = 8;

export const buffersOf = memoized((geometry: Geometry): Buffers => {
  const { rows, cols, busBytes, tileRows, lanes, outstanding } = geometry;
  const { arrival, arrived, tag, queues } = wiresOf(geometry);
  const bytes = (length: number): Signal[][] => count(length).map((byte) => [at(arrived, byte % busBytes)]);
  const { words, wordBytes } = panelOf(geometry);
  const [filling, adds] = [arrival.valid, flag('adds')];
  const bRow = { width: qualified(signal('b_buffer:width', upTo(cols)), filling), last: arrival.fields.last };
  const sums = count(cols).map((col) => qualified(signal(`sum_${col}`, SUM), adds));
  return {
    a: planned({
      ...{ name: 'a_buffer', about: 'Two panels of A.', reads: flag('a_buffer:reads') },
      ...{ words: 2 * words, data: bytes(wordBytes), filling, addresses: { write: busBytes, read: wordBytes } },
    }),
    b: planned({
      ...{ name: 'b_buffer', about: 'A queue of rows of B.', reads: flag('b_buffer:reads') },
      ...{ words: B_PASSES * rows, data: [...bytes(cols), [bRow.width, bRow.last]], filling },
    }),
    bRow,
    channels: planned({
      ...{ name: 'channel_buffer', about: "The constants of a tile's columns.", reads: MOVES },
      ...{ words: groupsIn(geometry), data: bytes(CHANNEL_BYTES * lanes), filling },
    }),
    table: planned({
      ...{ name: 'table_buffer', about: 'The lookup table.', reads: MOVES, words: TABLE_ENTRIES, filling },
      ...{ data: count(lanes).map(() => bytes(4).flat()), addresses: { write: 1, read: lanes } },
    }),
    tags: planned({
      ...{ name: 'tag_buffer', about: 'The segments that have been asked for, in order.', words: outstanding },
      ...{ data: [[qualified(signal('tag', tag), queues)]], filling: queues },
    }),
    partial: planned({
      name: 'sum_buffer',
      about: "A tile's sums so far.",
      words: tileRows,
      data: [sums],
      filling: adds,
    }),
    results: planned({
      ...{ name: 'result_buffer', about: 'The finished sums of two tiles.', reads: MOVES },
      ...{ words: 2 * tileRows, data: [sums], filling: adds },
    }),
    sums,
    adds,
  };
});

const RAMS = new Map<string, Module>();

function ram(width: number, address: Type): Module {
  const name = `ram_${2 ** address.width}x${width}`;
  const inputs = { writes: bool, write_at: address, data: uint(width), reads: bool, read_at: address };
  return cached(RAMS, name, () => {
    const plain = module(
      name,
      inputs,
      ({ writes, write_at, data, reads, read_at }, m) => {
        const words = m.memory('words', data.type, 2 ** address.width);
        words.write(write_at, data, { when: writes });
        return { word: stored(m, 'word', words.read(read_at), reads) };
      },
      { about: 'A RAM with a port to write and a registered port to read.' },
    );
    return Object.freeze({ ...plain, isRam: true });
  });
}

/** A word is checked after the gate that blanks it, since zero is a word of the code too. */
export function bufferModule({ name, about, address, reads, banks }: Buffer, hardening: Hardening): Module {
  const m = new Part(name, about, 'skew');
  const words = new CodedWords(m, hardening, name);
  banks.forEach(({ writes, writeAt, readAt, lanes }, bank) => {
    const coded = lanes.map(({ data }, lane) => words.encoded(`bank_${bank}_${lane}`, m.read(data)));
    const data = concat(coded);
    const { outputs } = m.instance(`bank_${bank}`, ram(data.type.width, address)).link({
      ...{ writes: m.read(writes), write_at: m.read(writeAt), data },
      ...{ reads: reads ? m.read(reads) : HIGH, read_at: m.read(readAt) },
    });
    lanes.reduce((low, { uses, word }, lane) => {
      const { type } = at(coded, lane);
      const held = gated(get(outputs, 'word').bits(low + type.width - 1, low), m.read(uses)).as(type);
      m.drive(
        word,
        words.decoded(`bank_${bank}_${lane}`, held, word.type, () => HIGH),
      );
      return low + type.width;
    }, 0);
  });
  words.report();
  return m.finish();
}
