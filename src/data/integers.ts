import { lazily, type Sequence } from '../base/index.js';
import type { Type } from '../hdl/index.js';

/** Values of one type, all 0 at first, in as few bytes as that allows. A bigint of its own would take 32 or more. */
export interface Integers extends Sequence<bigint> {
  set(index: number, value: bigint): void;
}

export function integers({ width, signed }: Type, length: number): Integers {
  const bits = signed ? width : width + 1;
  if (bits <= 32) {
    const store = new (bits <= 8 ? Int8Array : bits <= 16 ? Int16Array : Int32Array)(length);
    const set: Integers['set'] = (index, value) => void (store[index] = Number(value));
    return Object.assign(
      lazily(length, (index) => BigInt(store[index] ?? 0)),
      { set },
    );
  }
  const store = width > 64 ? new Array<bigint>(length) : new (signed ? BigInt64Array : BigUint64Array)(length);
  const set: Integers['set'] = (index, value) => void (store[index] = value);
  return Object.assign(
    lazily(length, (index) => store[index] ?? 0n),
    { set },
  );
}
