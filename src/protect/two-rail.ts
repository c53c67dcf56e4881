import type { Builder } from '../hdl/builder.js';
import { uint } from '../hdl/type.js';
import { concat } from '../hdl/value.js';
import type { Bit, Value } from '../hdl/value.js';

/** Pairs of wires, bit by bit. A pair is valid while its two rails differ. */
export interface Rails {
  readonly zero: Value;
  readonly one: Value;
}

// At most five registers in the widest tree, which keeps an alarm within the 8 cycles that a guarantee allows.
const LEVELS_PER_STAGE = 4;

/** Carter and Schneider's cell, on each bit: the result is valid exactly when both inputs are. */
function twoRailCell(left: Rails, right: Rails): Rails {
  return {
    zero: left.zero.and(right.zero).or(left.one.and(right.one)),
    one: left.zero.and(right.one).or(left.one.and(right.zero)),
  };
}

function halve(rails: Rails): Rails {
  const { width } = rails.zero.type;
  const half = Math.floor(width / 2);
  const slice = (high: number, low: number): Rails => ({
    zero: rails.zero.bits(high, low),
    one: rails.one.bits(high, low),
  });
  const merged = twoRailCell(slice(half - 1, 0), slice(2 * half - 1, half));
  if (width % 2 === 0) return merged;
  const odd = slice(width - 1, width - 1);
  return { zero: concat([merged.zero, odd.zero]), one: concat([merged.one, odd.one]) };
}

function registered(m: Builder, name: string, { zero, one }: Rails): Rails {
  const type = uint(zero.type.width);
  return {
    zero: m.register(`${name}_zero`, type).set(zero),
    one: m.register(`${name}_one`, type, { reset: (1n << BigInt(type.width)) - 1n }).set(one),
  };
}

/** Merges pairs in a pipelined tree. The result is high for a cycle in which any pair was not valid. */
export function twoRailAlarm(m: Builder, pairs: Rails): Bit {
  let rails = pairs;
  for (let level = 1; rails.zero.type.width > 1; level++) {
    const { zero, one } = halve(rails);
    rails = { zero: zero.named(`level_${level}_zero`), one: one.named(`level_${level}_one`) };
    if (level % LEVELS_PER_STAGE === 0 && zero.type.width > 1) rails = registered(m, `level_${level}`, rails);
  }
  const { zero, one } = registered(m, 'verdict', rails);
  return zero.eq(one);
}
