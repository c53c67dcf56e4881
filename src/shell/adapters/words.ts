import { at, count, runsOf } from '../../base/index.js';
import { makeType, wrapTo } from '../../hdl/index.js';
import type { PacketLayout, StreamLayout } from '../packets.js';

export const DMA_WIDTHS: readonly number[] = [32, 64];

/** The C integer that holds a value in memory. One of over 64 bits takes several of 64. */
export function elementBits({ laneBits }: StreamLayout): number {
  return [8, 16, 32].find((bits) => bits >= laneBits) ?? 64 * Math.ceil(laneBits / 64);
}

/** A stream as a bench sees its port. Under DMA a lane is a value or a part of one, and one more lane is `tkeep`. */
export function atPort({ dma }: PacketLayout, stream: StreamLayout): StreamLayout {
  if (dma === undefined || stream.fields) return stream;
  const laneBits = Math.min(dma, elementBits(stream));
  return { ...stream, laneBits, lanes: dma / laneBits + 1, type: makeType(laneBits, stream.type.signed) };
}

/** The transfers that a packet of so many beats takes. */
export function transfersFor({ dma }: PacketLayout, stream: StreamLayout, beats: number): number {
  return dma === undefined ? beats : Math.ceil((beats * stream.lanes * elementBits(stream)) / dma);
}

type Beats = Iterable<readonly bigint[]>;

/** A packet as the transfers on its port. */
export function* toTransfers(layout: PacketLayout, stream: StreamLayout, packet: Beats): Beats {
  if (layout.dma === undefined) {
    yield* packet;
    return;
  }
  const { laneBits, lanes, type } = atPort(layout, stream);
  const shifts = count(elementBits(stream) / laneBits).map((part) => BigInt(part * laneBits));
  function* parts(): Generator<bigint> {
    for (const beat of packet) for (const value of beat) for (const shift of shifts) yield wrapTo(type, value >> shift);
  }
  for (const word of runsOf(parts(), lanes - 1))
    yield [...count(lanes - 1).map((lane) => word[lane] ?? 0n), (1n << BigInt((word.length * laneBits) / 8)) - 1n];
}

export function* fromTransfers(layout: PacketLayout, stream: StreamLayout, transfers: Beats): Beats {
  if (layout.dma === undefined) {
    yield* transfers;
    return;
  }
  const { laneBits } = atPort(layout, stream);
  const isKept = (word: readonly bigint[], lane: number): boolean =>
    ((at(word, word.length - 1) >> BigInt((lane * laneBits) / 8)) & 1n) === 1n;
  function* parts(): Generator<bigint> {
    for (const word of transfers) yield* word.slice(0, -1).filter((_, lane) => isKept(word, lane));
  }
  function* values(): Generator<bigint> {
    for (const ofValue of runsOf(parts(), elementBits(stream) / laneBits))
      yield wrapTo(
        stream.type,
        ofValue.reduceRight((high, part) => (high << BigInt(laneBits)) | BigInt.asUintN(laneBits, part), 0n),
      );
  }
  yield* runsOf(values(), stream.lanes);
}
