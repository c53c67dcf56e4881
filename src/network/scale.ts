// Scaling an integer by a real number, as TensorFlow Lite's reference kernels do.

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
