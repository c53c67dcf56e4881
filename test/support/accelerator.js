import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { edit, generated } from './helpers.js';

/** A block whose campaigns are quick. */
export const SMALL = { rows: 2, cols: 2, busWidth: 32, tileRows: 2, tileDepth: 4, outstanding: 4 };

/** A block's RTL after one change to a file, as a folder and as the files that a bench is built from. */
export async function edited(options, file, from, to) {
  const rtl = join((await generated('accelerator', options)).folder, 'rtl');
  edit(join(rtl, file), from, to);
  const files = readdirSync(rtl).map((name) => [`rtl/${name}`, readFileSync(join(rtl, name), 'utf8')]);
  return { rtl, files: Object.fromEntries(files) };
}

/** TensorFlow Lite's two roundings, one after the other. */
export function rescaled(value, multiplier, shift) {
  const floorOf = (numerator, denominator) => numerator / denominator - (numerator % denominator < 0n ? 1n : 0n);
  const high = floorOf(value * 2n ** BigInt(Math.max(shift, 0)) * BigInt(multiplier) + 2n ** 30n, 2n ** 31n);
  const [divisor, size] = [2n ** BigInt(Math.max(-shift, 0)), high < 0n ? -high : high];
  const rounded = size / divisor + (2n * (size % divisor) >= divisor ? 1n : 0n);
  return high < 0n ? -rounded : rounded;
}

/** What a product must give, row by row. */
export function plainProduct({ m, n, k, a, b, output, channels, zero, min, max }) {
  return Array.from({ length: m * n }, (_, place) => {
    const [i, j] = [Math.floor(place / n), place % n];
    let sum = BigInt(output === 'int32' ? 0 : channels[j].bias);
    for (let step = 0; step < k; step++) sum += BigInt(a[i * k + step] * b[step * n + j]);
    sum = BigInt.asIntN(32, sum);
    if (output !== 'int8') return sum;
    const result = BigInt(zero) + rescaled(sum, channels[j].multiplier, channels[j].shift);
    return result < min ? BigInt(min) : result > max ? BigInt(max) : result;
  });
}
