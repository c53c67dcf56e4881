import { at } from '../../base/index.js';

/** `length` numbers from `first` on, `stride` apart. */
export interface Progression {
  readonly first: number;
  readonly stride: number;
  readonly length: number;
}

// How many later numbers are tried as a progression's second. A partition repeats after a block of sites.
const STRIDES_TRIED = 256;

/** Few progressions that together hold exactly these numbers, which ascend. */
export function progressionsOf(numbers: readonly number[]): Progression[] {
  const [all, left] = [new Set(numbers), new Set(numbers)];
  const found: Progression[] = [];
  for (const [position, first] of numbers.entries()) {
    if (!left.has(first)) continue;
    let best = { first, stride: 1, length: 1, gain: 1 };
    for (const second of numbers.slice(position + 1, position + 1 + STRIDES_TRIED)) {
      const stride = second - first;
      if ((at(numbers, numbers.length - 1) - first) / stride < best.gain) break;
      let [length, gain] = [0, 0];
      for (; all.has(first + length * stride); length++) if (left.has(first + length * stride)) gain++;
      // Two comparisons cost less than a counter for the stride.
      if (gain > best.gain && (length > 2 || stride === 1)) best = { first, stride, length, gain };
    }
    for (let step = 0; step < best.length; step++) left.delete(first + step * best.stride);
    found.push(best);
  }
  return found;
}
