import { at, chunks, count } from '../../base/collections.js';
import { makeType, wrapTo } from '../../hdl/type.js';
import type { Packet, PacketLayout, StreamLayout } from '../layout.js';

export const DMA_WIDTHS: readonly number[] = [32, 64];

/** The C integer that holds a value in memory. One of over 64 bits takes several of 64. */
export function elementBits({ laneBits }: StreamLayout): number {
  return [8, 16, 32].find((bits) => bits >= laneBits) ?? 64 * Math.ceil(laneBits / 64);
}

/** A stream as a bench sees its port. Under DMA a lane is a value or a part of one, and one more lane is `tkeep`. */
export function atPort({ dma }: PacketLayout, stream: StreamLayout): StreamLayout {
  if (dma === undefined) return stream;
  const laneBits = Math.min(dma, elementBits(stream));
  return { ...stream, laneBits, lanes: dma / laneBits + 1, type: makeType(laneBits, stream.type.signed) };
}

/** The transfers that a packet of so many beats takes. */
export function transfersFor({ dma }: PacketLayout, stream: StreamLayout, beats: number): number {
  return dma === undefined ? beats : Math.ceil((beats * stream.lanes * elementBits(stream)) / dma);
}

/** A packet as the transfers on its port. */
export function toTransfers(layout: PacketLayout, stream: StreamLayout, packet: Packet): Packet {
  if (layout.dma === undefined) return packet;
  const { laneBits, lanes, type } = atPort(layout, stream);
  const shifts = count(elementBits(stream) / laneBits).map((part) => BigInt(part * laneBits));
  const parts = packet.flat().flatMap((value) => shifts.map((shift) => wrapTo(type, value >> shift)));
  return chunks(parts, lanes - 1).map((word) => [
    ...count(lanes - 1).map((lane) => word[lane] ?? 0n),
    (1n << BigInt((word.length * laneBits) / 8)) - 1n,
  ]);
}

export function fromTransfers(layout: PacketLayout, stream: StreamLayout, transfers: Packet): Packet {
  if (layout.dma === undefined) return transfers;
  const { laneBits } = atPort(layout, stream);
  const isKept = (word: readonly bigint[], lane: number): boolean =>
    ((at(word, word.length - 1) >> BigInt((lane * laneBits) / 8)) & 1n) === 1n;
  const parts = transfers.flatMap((word) => word.slice(0, -1).filter((_, lane) => isKept(word, lane)));
  const joined = (ofValue: readonly bigint[]): bigint =>
    ofValue.reduceRight((high, part) => (high << BigInt(laneBits)) | BigInt.asUintN(laneBits, part), 0n);
  const values = chunks(parts, elementBits(stream) / laneBits).map((ofValue) => wrapTo(stream.type, joined(ofValue)));
  return chunks(values, stream.lanes);
}
