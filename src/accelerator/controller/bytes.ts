import { at, count } from '../../base/index.js';
import { ADDRESS } from '../../bus/index.js';
import { bitsFor, select, type Value } from '../../hdl/index.js';
import { DESCRIPTOR_BYTES } from '../descriptor.js';

/** An offset from a base that is aligned as a descriptor is. */
export function placed(offset: Value, base: Value): Value {
  return offset.add(base.shr(bitsFor(DESCRIPTOR_BYTES)).shl(bitsFor(DESCRIPTOR_BYTES))).wrap(ADDRESS);
}

export function bytesIn(word: Value): Value[] {
  return count(word.type.width / 8).map((byte) => word.bits(8 * byte + 7, 8 * byte));
}

/** A barrel shifter over a power of two of items. `way` says whether each takes the place of one above it or below it. */
function turned(items: readonly Value[], steps: Value, way: 1 | -1): readonly Value[] {
  const { length } = items;
  return count(steps.type.width).reduce((before, bit) => {
    const distance = 2 ** bit % length;
    if (distance === 0) return before;
    return before.map((item, place) =>
      select(steps.bit(bit), at(before, (place + way * distance + length) % length), item),
    );
  }, items);
}

/** The item at `steps` comes first. */
export function turnedDown(items: readonly Value[], steps: Value): readonly Value[] {
  return turned(items, steps, 1);
}

/** The first item comes at `steps`. */
export function turnedUp(items: readonly Value[], steps: Value): readonly Value[] {
  return turned(items, steps, -1);
}
