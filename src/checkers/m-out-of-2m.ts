import { at, count, requireWhole } from '../base/index.js';
import { anyOf, HIGH, LOW, type Bit, type Type, type Value } from '../hdl/index.js';
import { defineCode, type Code } from './code.js';
import { halvesOf } from './two-rail.js';

// The checker grows with the square of this.
const MAX_BITS = 64;

/** For each number from 0 to the width, whether at least so many bits are set. */
function thresholds(half: Value, name: string): Bit[] {
  return count(half.type.width).reduce<Bit[]>(
    (before, bit) => [
      HIGH,
      ...before.map((fewer, ones) =>
        (before[ones + 1] ?? LOW).or(fewer.and(half.bit(bit))).named(`${name}_${ones + 1}_of_${bit + 1}`),
      ),
    ],
    [HIGH],
  );
}

/**
 * Words of twice the type's width, of which half the bits are set, with Reddy's checker. It takes any such word, as a
 * state machine may have. `encode` gives those whose high half is the complement of the low one, which test it fully.
 */
export function mOutOf2mCode<W extends number>(type: Type<W>): Code<W> {
  return defineCode(type, (m) => ({
    name: `m_out_of_2m`,
    about: `${requireWhole(m, 'the width of an m-out-of-2m code', 1, MAX_BITS)} ones in ${2 * m} bits`,
    checkBits: (data) => data.not(),
    verdict: (word) => {
      const { zero, one } = halvesOf(word);
      const [low, high] = [thresholds(zero, 'low'), thresholds(one, 'high')];
      const splits = low.map((atLeast, ones) => atLeast.and(at(high, m - ones)));
      const every = (parity: number): Bit => anyOf(splits.filter((_, ones) => ones % 2 === parity));
      return { zero: every(1), one: every(0) };
    },
  }));
}
