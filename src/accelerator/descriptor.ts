// The one description of a descriptor, from which the sequencer, the driver and the documents are made.
import { count, get, type Dictionary } from '../base/index.js';
import { sint, uint, type Type } from '../hdl/index.js';

/** Its size, and its alignment. */
export const DESCRIPTOR_BYTES = 64;
export const DESCRIPTOR_VERSION = 1;
export const MATMUL_OPERATION = 1;

/** What becomes of a sum on its way to C, by the value of `output`. */
export const OUTPUTS = ['int32', 'biased', 'int8'] as const;
export type Output = (typeof OUTPUTS)[number];

/** An entry of the channel table is three 32-bit words: the bias, the multiplier and the shift. */
export const CHANNEL_BYTES = 12;
export const SHIFTS = { min: -31, max: 30 };

export const EXTENT = uint(24);
export const WORD = uint(32);

export interface DescriptorField {
  /** In bytes, and for a flag in bits from there. */
  readonly offset: number;
  readonly bit?: number;
  readonly type: Type;
  readonly about: string;
}

/** Each is little-endian and lies within one 32-bit word. Every other bit must be 0. */
export const DESCRIPTOR = {
  operation: { offset: 0, type: uint(8), about: `${MATMUL_OPERATION} for C = A B` },
  output: { offset: 1, type: uint(2), about: '0 for int32 sums, 1 for those plus the bias, 2 for requantised int8' },
  version: { offset: 2, type: uint(16), about: `${DESCRIPTOR_VERSION}, the version of this format` },
  next: { offset: 4, type: WORD, about: 'The address of the next descriptor, or 0 after the last' },
  m: { offset: 8, type: EXTENT, about: 'Rows of A and C, from 1' },
  n: { offset: 12, type: EXTENT, about: 'Columns of B and C, from 1' },
  k: { offset: 16, type: EXTENT, about: 'Columns of A and rows of B, from 1' },
  a: { offset: 20, type: WORD, about: 'The address of A, whose elements are int8' },
  aStride: { offset: 24, type: WORD, about: 'Bytes from one row of A to the next' },
  b: { offset: 28, type: WORD, about: 'The address of B, whose elements are int8' },
  bStride: { offset: 32, type: WORD, about: 'Bytes from one row of B to the next' },
  c: { offset: 36, type: WORD, about: 'The address of C; for int32 a multiple of 4' },
  cStride: { offset: 40, type: WORD, about: 'Bytes from one row of C to the next; for int32 a multiple of 4' },
  channels: { offset: 44, type: WORD, about: 'Unless output is 0, the address of the channel table, a multiple of 4' },
  zero: { offset: 48, type: sint(8), about: 'For int8, the zero point of C' },
  min: { offset: 49, type: sint(8), about: 'For int8, the least value of C' },
  max: { offset: 50, type: sint(8), about: 'For int8, the greatest value of C' },
} as const satisfies Readonly<Record<string, DescriptorField>>;

export type DescriptorKey = keyof typeof DESCRIPTOR;
export type Descriptor = Readonly<Record<DescriptorKey, number>>;

export const DESCRIPTOR_KEYS = Object.keys(DESCRIPTOR) as DescriptorKey[];

/** A field's bytes in memory, which for an extent are a whole word. */
export function bytesOf({ type }: DescriptorField): number {
  return type.width > 16 ? 4 : Math.ceil(type.width / 8);
}

export function encodeFields(
  fields: Dictionary<DescriptorField>,
  values: Dictionary<number>,
  size: number,
): Uint8Array {
  const bytes = new Uint8Array(size);
  for (const [key, field] of Object.entries(fields)) {
    const { offset, bit = 0 } = field;
    for (const byte of count(bytesOf(field)))
      bytes[offset + byte] = (bytes[offset + byte] ?? 0) | ((get(values, key) << bit) >> (8 * byte));
  }
  return bytes;
}

export function encodeDescriptor(descriptor: Descriptor): Uint8Array {
  return encodeFields(DESCRIPTOR, descriptor, DESCRIPTOR_BYTES);
}

/** Of one element of C. */
export function resultBytes({ output }: Pick<Descriptor, 'output'>): number {
  return OUTPUTS[output] === 'int8' ? 1 : 4;
}
