import { get, type Dictionary } from '../../base/index.js';
import { atPort, toTransfers, type Packet, type PacketLayout, type StreamLayout } from '../../shell/index.js';
import type { Files } from '../rtl.js';
import { hex } from './values.js';

export interface Beat {
  /** Empty for an output beat that is recorded, not checked. */
  readonly lanes: readonly bigint[];
  readonly last: boolean;
  readonly user: boolean;
  /** Cycles that an input beat is withheld, or that an output beat is left waiting. */
  readonly pause: number;
  /** An input beat waits until the test case has moved this many beats. An output beat is due in this cycle, if not 0. */
  readonly due: number;
  /** For an output beat, the bits of `error_cause` that its job's numbers raise. */
  readonly cause?: number;
}

/** A stretch of a simulation. Stalls are part of its data, so that every simulator sees the same cycles. */
export interface TestCase {
  readonly name: string;
  /** Cycles of reset before it. */
  readonly reset: number;
  /** The cycle in which it is broken off, or 0. */
  readonly cut: number;
  /** What `error_cause` must be at its end. */
  readonly cause: number;
  readonly beats: Dictionary<readonly Beat[]>;
}

function beatsOf(packet: Packet): Beat[] {
  return packet.map((lanes, beat) => ({ lanes, last: beat === packet.length - 1, user: false, pause: 0, due: 0 }));
}

export function transfersOf(layout: PacketLayout, stream: StreamLayout, packet: Packet): Beat[] {
  return beatsOf([...toTransfers(layout, stream, packet)]);
}

/** More cycles than a beat can need to pass through the core. */
export function transitCycles(layout: PacketLayout): number {
  const { streams, trailer, period = 0, interval = 1, dma = 0, lead = 0, window } = layout;
  const flush = window ? interval * (window.delay + (window.strides[0] + 1) * window.width) : 0;
  const slowest = Math.max(...streams.map(({ latency = 0, beats = 0 }) => latency + beats));
  // A word may hold a beat in each byte, and each of two words then passes slowly.
  return slowest + (1 + dma / 4) * ((trailer?.beats ?? 0) + interval) + period + lead + flush + 15;
}

export function vectorPath(name: string): string {
  return `tb/vectors/${name}.txt`;
}

export function beatLine(laneBits: number, { pause, due, last, user, lanes }: Beat): string {
  return lanes.reduce(
    (line, lane) => `${line} ${hex(laneBits, lane)}`,
    `${pause} ${due} ${Number(last)} ${Number(user)}`,
  );
}

/** A test case without its beats. `counts` has their number on each stream. */
interface Heading extends Omit<TestCase, 'beats'> {
  readonly counts: readonly number[];
  readonly longestPause: number;
}

export function testCasesFile(layout: PacketLayout, headings: readonly Heading[]): Files {
  const lines = headings.map(({ name, reset, cut, cause, counts, longestPause }) => {
    const patience = longestPause + 2 * transitCycles(layout) + (layout.pause ?? 0);
    return [name, reset, cut, cause, patience, ...counts].join(' ');
  });
  return { [vectorPath('episodes')]: `${[lines.length, ...lines].join('\n')}\n` };
}

export function vectorFiles(layout: PacketLayout, testCases: readonly TestCase[]): Files {
  const headings = testCases.map(({ beats, ...rest }) => ({
    ...rest,
    counts: layout.streams.map((stream) => get(beats, stream.name).length),
    longestPause: Object.values(beats)
      .flat()
      .reduce((most, { pause }) => Math.max(most, pause), 0),
  }));
  const files = layout.streams.map((stream): [string, string] => {
    const { name, port, laneBits } = atPort(layout, stream);
    const lines = testCases.flatMap(({ beats }) => get(beats, name)).map((beat) => beatLine(laneBits, beat));
    return [vectorPath(port), `${lines.join('\n')}\n`];
  });
  return { ...Object.fromEntries(files), ...testCasesFile(layout, headings) };
}

/** Where the bench writes an output when it is run with `+record`. */
export function recordingPath({ port }: StreamLayout): string {
  return `tb/vectors/${port}.recorded`;
}
