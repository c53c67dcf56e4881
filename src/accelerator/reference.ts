// What a descriptor means, as plain loops that know no tile and no cycle.
import { CHANNEL_BYTES, OUTPUTS, resultBytes, type Descriptor } from './descriptor.js';

/** A real number as multiplier · 2^(shift − 31). */
export interface Scale {
  readonly multiplier: number;
  readonly shift: number;
}

/** As TensorFlow Lite turns a real of 0 or more into integers. */
export function scaleOf(real: number): Scale {
  if (real === 0) return { multiplier: 0, shift: 0 };
  let [fraction, shift] = [real, 0];
  for (; fraction >= 1; fraction /= 2) shift++;
  for (; fraction < 0.5; fraction *= 2) shift--;
  const multiplier = Math.floor(fraction * 2 ** 31 + 0.5);
  const scale = multiplier === 2 ** 31 ? { multiplier: 2 ** 30, shift: shift + 1 } : { multiplier, shift };
  return scale.shift < -31 ? { multiplier: 0, shift: 0 } : scale;
}

/** It rounds twice: the product to nearest with ties up, and then the shift with ties away from zero. */
export function scaled(value: number, { multiplier, shift }: Scale): bigint {
  const high = ((BigInt(value) << BigInt(Math.max(shift, 0))) * BigInt(multiplier) + (1n << 30n)) >> 31n;
  const divisor = 1n << BigInt(Math.max(-shift, 0));
  return (high + (high < 0n ? -divisor : divisor) / 2n) / divisor;
}

/** Does a descriptor's work in a memory that starts at `base`. */
export function perform(product: Descriptor, memory: DataView, base: number): void {
  const { m, n, k, aStride, bStride, cStride, zero, min, max } = product;
  const [a, b, c, output, size] = [
    product.a - base,
    product.b - base,
    product.c - base,
    OUTPUTS[product.output],
    resultBytes(product),
  ];
  const constant = (j: number, word: number): number =>
    memory.getInt32(product.channels - base + CHANNEL_BYTES * j + 4 * word, true);
  for (let i = 0; i < m; i++) {
    for (let j = 0; j < n; j++) {
      let sum = output === 'int32' ? 0 : constant(j, 0);
      for (let step = 0; step < k; step++)
        sum = (sum + memory.getInt8(a + i * aStride + step) * memory.getInt8(b + step * bStride + j)) | 0;
      const place = c + i * cStride + size * j;
      if (output === 'int8') {
        const result = zero + Number(scaled(sum, { multiplier: constant(j, 1), shift: constant(j, 2) }));
        memory.setInt8(place, Math.min(max, Math.max(min, result)));
      } else memory.setInt32(place, sum, true);
    }
  }
}
