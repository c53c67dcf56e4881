// What a descriptor means, as plain loops that know no tile and no cycle.
import { scaled } from '../network/index.js';
import { CHANNEL_BYTES, OUTPUTS, resultBytes, type Descriptor } from './descriptor.js';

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
