// What passes between the accelerator's parts.
import { count, keyed, mapValues, memoized, type Dictionary } from '../base/index.js';
import { ADDRESS } from '../bus/index.js';
import { bitsFor, bool, record, sint, uint, type RecordType, type Type } from '../hdl/index.js';
import {
  bundle,
  channel,
  flag,
  qualified,
  signal,
  type Bundle,
  type Channel,
  type Signal,
} from '../hdl/signals/index.js';
import { CHANNEL_BYTES, DESCRIPTOR, DESCRIPTOR_BYTES, EXTENT } from './descriptor.js';
import { indexOf, panelOf, upTo, type Geometry } from './geometry.js';
import { LAYER, WINDOW_KEYS, type WindowKey } from './layer.js';
import { RESULT, STATE } from './registers.js';

type Fields<K extends string> = Readonly<Record<K, Type>>;

export const [BYTE, SUM] = [uint(8), sint(32)];

/** Those that read memory, the most urgent first. */
export const CLIENTS = ['descriptor', 'table', 'channels', 'b', 'a'] as const;
export type Client = (typeof CLIENTS)[number];

/** The descriptor that is being worked on, and what follows from it. */
export const JOB = bundle('job', {
  ...(mapValues(DESCRIPTOR, ({ type }) => type) as Fields<keyof typeof DESCRIPTOR>),
  isLayer: bool,
  isInt8: bool,
  looksUp: bool,
  hasChannels: bool,
  /** A row of C is one tile, so the constants are loaded once. */
  keepsChannels: bool,
  /** Whole rows of A fit its buffer, so they are loaded once for all the tiles beside each other. */
  keepsA: bool,
});

/** The sequencer takes every part to the first tile, then past those that are done, and then lets them work. */
export const PHASE = bundle('phase', { starts: bool, skips: bool, works: bool });

/** From the supervisor: the descriptor to work on. */
export const TASK = { go: flag('task:go'), address: STATE.current };
/** Low while the supervisor holds the datapath in reset. */
export const RUNNING = flag('running');
/** A checker of the datapath has found a fault. And the two controllers ask the same of the bus in this cycle. */
export const [TROUBLE, AGREES] = [flag('trouble'), flag('agrees')];

/** What was read for a layer does not have its CRC. */
export const CORRUPT = flag('corrupt');

export const OUTCOME = channel('outcome:', { result: RESULT, next: ADDRESS });

/** Each is high for a cycle. */
export const EVENTS = bundle('event', {
  segmentCame: bool,
  aLoaded: bool,
  aUsed: bool,
  bLoaded: bool,
  bUsed: bool,
  channelsLoaded: bool,
  tileSummed: bool,
  tileDrained: bool,
  tileWritten: bool,
  badShift: bool,
});
/** The lookup table is loaded, or is not needed. */
export const HAS_TABLE = flag('has_table');
/** Every tile has gone to the bus. */
export const FINISHED = flag('finished');
/** The pipeline from the results' buffer to the writer moves on. */
export const MOVES = flag('results:move');

/** What is known of some results while they are finished. */
export type Marks = Fields<'count' | 'endsRow' | 'endsTile'>;

export interface Wires {
  /** The rest of the job. For a product it has the values that make a layer of that. */
  readonly window: Bundle<Fields<WindowKey>>;
  /** From the supervisor: how many of a product's tiles are written already, or of a layer's rows of tiles. */
  readonly written: Signal;
  /** A run of bytes to be read. Each client says what its `last` ends. After one that `checks`, its CRC is compared. */
  readonly segments: Readonly<Record<Client, Channel<Fields<'address' | 'bytes' | 'last' | 'checks'>>>>;
  /** What is kept of a segment until its bytes have come, with the lane of the first. And the bit that says that one is taken. */
  readonly tag: RecordType<Fields<'client' | 'bytes' | 'last' | 'checks' | 'skew'>>;
  readonly queues: Signal<1>;
  /** A burst to be read, by the number of its first word. */
  readonly read: Channel<Fields<'word' | 'length'>>;
  /** Whose the word on the bus is, and whether a CRC ends with it. */
  readonly returned: Channel<Fields<'client' | 'checks'>>;
  /**
   * A beat of a segment, turned so that the segment's byte p is in lane p modulo the bus's width. A lane that is in `lanes`
   * holds a byte of the segment's word number `beat`, or of the word before if it is in `lags` too. It is always taken.
   */
  readonly arrival: Channel<Fields<'client' | 'beat' | 'lanes' | 'lags' | 'bytes' | 'ends' | 'last'>>;
  readonly arrived: readonly Signal[];
  /** For each panel, the words that its last load filled. */
  readonly filled: readonly Signal[];
  /** Sums and their constants as they leave their buffers, and the finished results. */
  readonly drained: Channel<Marks>;
  readonly channels: readonly Bundle<Fields<'sum' | 'bias' | 'multiplier' | 'shift'>>[];
  readonly finished: Channel<Marks & Fields<'data'>>;
  /** The operands of each lane's multiplier, and their product two moves later. */
  readonly multiplies: Signal<1>;
  readonly products: readonly Bundle<Fields<'left' | 'right' | 'product'>>[];
  /** A beat to be written. Its `word` and `length` count if it is the first of a burst. */
  readonly write: Channel<Fields<'word' | 'length' | 'data' | 'strobes' | 'isCheckpoint'>>;
}

/** Signals that mean something only while another is high. */
export function during<T extends Dictionary<Signal>>(qualifier: Signal<1>, wires: T): T {
  return mapValues(wires, (wire) => qualified(wire, qualifier)) as T;
}

/** A field is no wider than this block has use for. Its other bits must be 0. */
function windowTypes(geometry: Geometry): Fields<WindowKey> {
  const [{ rows, cols, tileRows }, { words, wordBytes }] = [geometry, panelOf(geometry)];
  const [inWords, inBytes] = [words, words * wordBytes].map((most) => upTo(Math.min(most, 2 ** 15))) as [Type, Type];
  const [taps, pixels] = [upTo(Math.min(255, words * wordBytes)), upTo(tileRows)];
  return {
    ...keyed(WINDOW_KEYS, (key): Type => LAYER[key].type),
    ...{ tapRows: taps, tapCols: taps, topLines: taps, tilePixels: pixels, linePixels: pixels },
    ...{ segments: inWords, pitch: inWords, lines: inWords, lastLines: inWords },
    ...{ top: inWords, lineStep: inWords, linePitch: inWords },
    ...{ chunk: inBytes, left: inBytes, lineBytes: inBytes, pixelStep: inBytes, tapStep: inBytes },
    ...{ tileCols: upTo(cols), step: upTo(rows) },
  };
}

export const wiresOf = memoized((geometry: Geometry): Wires => {
  const [{ cols, busBytes, tileRows, lanes, burst }, window] = [geometry, bundle('window', windowTypes(geometry))];
  const longest = Math.max(DESCRIPTOR_BYTES, CHANNEL_BYTES * lanes, cols, 2 ** window.lineBytes.type.width - 1);
  const [bytes, byLane] = [upTo(longest), uint(busBytes)];
  const segment = (client: Client): Wires['segments'][Client] =>
    channel(`${client}_segment:`, { address: ADDRESS, bytes, last: bool, checks: bool });
  const burstAt = { word: uint(ADDRESS.width - bitsFor(busBytes)), length: indexOf(burst) };
  const beat = upTo(Math.ceil(longest / busBytes));
  const arrival = channel('arrival:', {
    client: indexOf(CLIENTS.length),
    beat,
    lanes: byLane,
    lags: byLane,
    bytes,
    ends: bool,
    last: bool,
  });
  const marks = { count: upTo(lanes), endsRow: bool, endsTile: bool };
  const multiplies = flag('multiplies');
  // C has no more elements than there are addresses, and each of its edges may start another tile.
  const mostTiles =
    2 ** ADDRESS.width / (tileRows * cols) + 2 ** EXTENT.width / tileRows + 2 ** EXTENT.width / cols + 1;
  const client = arrival.fields.client.type;
  return {
    window,
    written: signal('task:written', upTo(Math.ceil(mostTiles))),
    segments: keyed(CLIENTS, segment),
    tag: record({ client, bytes, last: bool, checks: bool, skew: uint(bitsFor(busBytes)) }),
    queues: flag('queues_tag'),
    read: channel('read:', burstAt),
    returned: channel('returned:', { client, checks: bool }),
    arrival,
    arrived: count(busBytes).map((lane) => qualified(signal(`arrival:byte_${lane}`, BYTE), arrival.valid)),
    filled: count(2).map((half) => signal(`filled_${half}`, upTo(panelOf(geometry).words))),
    drained: channel('drained:', marks),
    channels: count(lanes).map((lane) =>
      bundle(`channel_${lane}`, { sum: SUM, bias: SUM, multiplier: SUM, shift: SUM }),
    ),
    finished: channel('finished:', { ...marks, data: uint(32 * lanes) }),
    multiplies,
    products: count(lanes).map((lane) => ({
      ...during(multiplies, bundle(`lane_${lane}`, { left: SUM, right: SUM })),
      ...bundle(`lane_${lane}`, { product: sint(65) }),
    })),
    write: channel('write:', { ...burstAt, data: uint(8 * busBytes), strobes: byLane, isCheckpoint: bool }),
  };
});
