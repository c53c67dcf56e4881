// Where each activation lies in the caller's buffer.
import { DESCRIPTOR_BYTES } from '../accelerator/index.js';
import { at } from '../base/index.js';
import { scoresOf, sizeOf, type Network } from '../network/index.js';

/** Of the buffer, the constants and every tensor. No two tensors then share a cache line. */
export const ALIGNMENT = DESCRIPTOR_BYTES;

export function aligned(bytes: number): number {
  return ALIGNMENT * Math.ceil(bytes / ALIGNMENT);
}

/** The memory of a tensor and of its reshapes, and the layers from its writer to its last reader. */
interface Lifetime {
  readonly bytes: number;
  readonly first: number;
  last: number;
  offset?: number;
}

export interface Arena {
  /** For each tensor. */
  readonly offsets: readonly number[];
  readonly bytes: number;
}

/**
 * The largest tensor is placed first, and each in the lowest gap among those that live when it does. A layer's output never
 * shares with its input, since a tile that is tried again reads that again. With `keepsAll` nothing is shared.
 */
export function planArena(network: Network, keepsAll: boolean): Arena {
  const { tensors, layers, input } = network;
  const lifetimes: Lifetime[] = [];
  const begin = (tensor: number, first: number): Lifetime => ({
    bytes: aligned(sizeOf(at(tensors, tensor))),
    first,
    last: keepsAll ? Infinity : first,
  });
  lifetimes[input] = begin(input, -1);
  layers.forEach(({ operator, inputs, output }, turn) => {
    for (const read of inputs.map((tensor) => at(lifetimes, tensor))) read.last = Math.max(read.last, turn);
    // The driver writes a softmax straight to its caller.
    lifetimes[output] =
      operator === 'RESHAPE' || operator === 'SOFTMAX' ? at(lifetimes, at(inputs, 0)) : begin(output, turn);
  });
  at(lifetimes, scoresOf(network)).last = Infinity;

  const placed: Required<Lifetime>[] = [];
  for (const lifetime of [...new Set(Object.values(lifetimes))].sort((left, right) => right.bytes - left.bytes)) {
    let offset = 0;
    for (const other of placed.filter(({ first, last }) => first <= lifetime.last && lifetime.first <= last))
      if (offset + lifetime.bytes > other.offset) offset = Math.max(offset, other.offset + other.bytes);
    placed.push(Object.assign(lifetime, { offset }));
    placed.sort((left, right) => left.offset - right.offset);
  }
  return {
    offsets: tensors.map((_, tensor) => lifetimes[tensor]?.offset ?? 0),
    bytes: placed.reduce((most, { offset, bytes }) => Math.max(most, offset + bytes), 0),
  };
}
