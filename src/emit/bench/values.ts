import type { Type } from '../../hdl/index.js';

export function hex(width: number, value: bigint): string {
  return BigInt.asUintN(width, value).toString(16);
}

/** The Verilog function that reads bits as a number of this type. */
export function asNumber({ signed }: Type): string {
  return signed ? '$signed' : '$unsigned';
}

/** How `$display` is to show a value. A float is easier to read by its bits than as the integer that they make. */
export function shownAs({ float }: Type): string {
  return float ? '0x%h' : '%0d';
}
