import { cached } from '../../base/index.js';
import { select, type Bit, type Value } from '../../hdl/index.js';
import type { Part } from '../../hdl/signals/index.js';
import type { Geometry } from '../geometry.js';
import { CLIENTS, wiresOf, type Client } from '../wires.js';

/** A beat from memory, as one client sees it. */
export interface Arrival {
  readonly beat: Value;
  readonly valid: Bit;
  /** It ends a segment, and it ends one that was marked as the last. */
  readonly ends: Bit;
  readonly endsLast: Bit;
  /** Whether a lane holds a byte, and whether that is of the word before `beat`. */
  fills(lane: number): Bit;
  lags(lane: number): Bit;
  /** Whether it holds the segment's byte of this number. */
  holds(byte: number): Bit;
}

export function arrivalFor(m: Part, geometry: Geometry, client: Client): Arrival {
  const [{ busBytes }, { valid: comes, fields }] = [geometry, wiresOf(geometry).arrival];
  const valid = m
    .read(comes)
    .and(m.read(fields.client).eq(CLIENTS.indexOf(client)))
    .named('arrives');
  const [beat, tests] = [m.read(fields.beat), new Map<number, Bit>()];
  const isBeat = (number: number): Bit => cached(tests, number, () => beat.eq(number).named(`is_beat_${number}`));
  const fills = (lane: number): Bit => valid.and(m.read(fields.lanes).bit(lane));
  const lags = (lane: number): Bit => m.read(fields.lags).bit(lane);
  const ends = valid.and(m.read(fields.ends).bit(0)).named('segment_arrived');
  const holds = (byte: number): Bit => {
    const [word, lane] = [Math.floor(byte / busBytes), byte % busBytes];
    return fills(lane).and(select(lags(lane), isBeat(word + 1), isBeat(word)));
  };
  return { beat, valid, ends, endsLast: ends.and(m.read(fields.last).bit(0)), fills, lags, holds };
}
