import { concat, constant, record, select, uint } from '../../language.js';
import type { Bit, Builder, Type, Value } from '../../language.js';

/** A key above its payload in one word. */
export interface Entry {
  readonly type: Type;
  /** The bits that are compared, as an unsigned number. */
  readonly keyOf: (entry: Value) => Value;
}

/** What a form is asked to do. It is never asked for what would overflow or underflow. */
export interface Operation {
  readonly insert: Bit;
  readonly remove: Bit;
  readonly entry: Value;
  /** The entries that it holds before this. */
  readonly count: Value;
}

/** A way of keeping the entries. */
export interface Form {
  /** Cycles from one operation to the next, and from a removal to its entry. */
  readonly interval: number;
  readonly latency: number;
  readonly build: (m: Builder, entry: Entry, depth: number, operation: Operation) => Value;
}

/** Tags that rank above the key, so that the sentinels take up no key. */
export const [BELOW, REAL, VACANT, BEYOND] = [0, 1, 2, 3];

export interface Tagged {
  readonly type: Type;
  readonly of: (tag: Value | number, entry?: Value) => Value;
  readonly entryOf: (word: Value) => Value;
  readonly tagOf: (word: Value) => Value;
  readonly precedes: (left: Value, right: Value) => Bit;
  readonly vacant: { readonly reset: bigint };
}

export function tagged({ type: entryType, keyOf }: Entry): Tagged {
  const type = record({ entry: entryType, tag: uint(2) });
  const rankOf = (word: Value): Value => concat([keyOf(type.unpack(word).entry), type.unpack(word).tag]);
  return {
    type,
    of: (tag, entry = constant(0, entryType)) => type.pack({ tag, entry }),
    entryOf: (word) => type.unpack(word).entry,
    tagOf: (word) => type.unpack(word).tag,
    precedes: (left, right) => rankOf(left).lt(rankOf(right)),
    vacant: { reset: BigInt(VACANT) << BigInt(entryType.width) },
  };
}

export function inOrder(isSwapped: Bit, first: Value, second: Value): readonly [Value, Value] {
  return [select(isSwapped, second, first), select(isSwapped, first, second)];
}
