// Made-up work for the accelerator.
import { SHIFTS, type Descriptor, type Output } from '../../accelerator/index.js';
import { count, type Random } from '../../base/index.js';
import type { MemoryProtocol } from '../../design/index.js';
import { scaleOf } from '../../network/index.js';
import type { Channel, Placed, Product } from './image.js';

export type Shape = readonly [m: number, n: number, k: number];

/** The deviation of the product of two random bytes, and the one that leaves most int8 results inside their range. */
const [TERM, RESULT] = [5461, 40];

export function randomBytes(random: Random, length: number): Int8Array {
  return new Int8Array(length).map(() => random.word());
}

export function randomProduct(random: Random, [m, n, k]: Shape, output: Output, a?: Placed): Product {
  const spread = Math.round(TERM * Math.sqrt(k));
  const channel = (): Channel => ({
    bias: random.between(-spread, spread),
    ...scaleOf((RESULT * random.between(50, 150)) / (100 * spread)),
  });
  const zero = random.between(-20, 20);
  return {
    ...{ m, n, k, a: a ?? randomBytes(random, m * k), b: randomBytes(random, k * n), output },
    ...{
      channels: output === 'int32' ? [] : count(n).map(channel),
      zero,
      min: random.between(-128, -90),
      max: random.between(90, 127),
    },
  };
}

/** A product whose A is the int8 result of another. */
export function nextLayer(random: Random, { m, n, c, cStride }: Descriptor, columns: number, output: Output): Product {
  return randomProduct(random, [m, columns, n], output, { address: c, stride: cStride });
}

/** Every shift, with sums that lie at and around the ties of its rounding, or far beyond the range of int8. */
export function everyShift(random: Random): Product {
  const shifts = count(SHIFTS.max - SHIFTS.min + 1).map((step) => SHIFTS.min + step);
  const channels = shifts.flatMap((shift): Channel[] => {
    const reach = Math.min(2 ** 31 - 2, 100 * 2 ** -shift);
    const tie = shift > -31 && shift < 0 ? (2 * random.between(-1, 0) + 1) * 2 ** -shift : 0;
    return [
      { bias: tie, multiplier: 2 ** 30, shift },
      {
        bias: Math.round(reach * (random.between(-1000, 1000) / 1000)),
        multiplier: random.between(2 ** 30, 2 ** 31 - 1),
        shift,
      },
      { bias: random.word() | 0, multiplier: (random.word() | 0) >> random.between(0, 31), shift },
    ];
  });
  const a = Int8Array.of(-2, -1, 0, 1);
  return {
    m: a.length,
    n: channels.length,
    k: 1,
    a,
    b: new Int8Array(channels.length).fill(1),
    output: 'int8',
    channels,
    zero: 3,
    min: -128,
    max: 127,
  };
}

/** The greatest and the least sums of a pass and of a panel. */
export function extremeProduct({ cols, tileDepth }: MemoryProtocol): Product {
  const [m, n, k] = [2, Math.max(2, cols), tileDepth];
  const [a, b] = [new Int8Array(m * k).fill(-128, 0, k).fill(127, k), new Int8Array(k * n).fill(-128)];
  return { m, n, k, a, b, output: 'int32', channels: [], zero: 0, min: 0, max: 0 };
}
