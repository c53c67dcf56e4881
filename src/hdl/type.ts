import { cached, count, misuse, quote, requireWhole } from '../base/index.js';
import { formatName, type FloatFormat } from '../float/index.js';

/** `width` bits that stand for an integer, two's complement if `signed`, divided by 2 to the power `frac`. */
export interface Type<W extends number = number> {
  readonly width: W;
  readonly signed: boolean;
  readonly frac: number;
  /** Set if those bits are a floating-point number. */
  readonly float?: FloatFormat;
  /** @internal What a register is reset to by default, where 0 would be no word of a code. */
  readonly blank?: () => bigint;
}

/** The least and greatest integer that some bits can stand for. */
export interface Range {
  readonly min: bigint;
  readonly max: bigint;
}

// The least limit on a vector's length that IEEE 1364 lets a tool set.
export const MAX_WIDTH = 65536;

export function makeType<W extends number>(width: W, signed: boolean, frac: number = 0): Type<W> {
  requireWhole(width, 'a width', 1, MAX_WIDTH);
  requireWhole(frac, 'fraction bits', 0, MAX_WIDTH);
  return Object.freeze({ width, signed, frac });
}

/** A two's-complement number of `width` bits, the lowest `frac` of them after the binary point. */
export function sint<W extends number>(width: W, frac: number = 0): Type<W> {
  return makeType(width, true, frac);
}

/** An unsigned number of `width` bits, the lowest `frac` of them after the binary point. */
export function uint<W extends number>(width: W, frac: number = 0): Type<W> {
  return makeType(width, false, frac);
}

export const bool: Type<1> = uint(1);

export function requireType(type: unknown, subject: string): void {
  if (typeof type !== 'object' || type === null || !('width' in type && 'signed' in type && 'frac' in type)) {
    throw misuse(`${subject} needs a type such as sint(8), not ${quote(type)}.`);
  }
}

export function sameType(left: Type, right: Type): boolean {
  return left.width === right.width && left.signed === right.signed && left.frac === right.frac;
}

/** The type as the user would write it. */
export function typeName({ width, signed, frac, float }: Type): string {
  if (float) return formatName(float);
  return `${signed ? 'sint' : 'uint'}(${width}${frac > 0 ? `, ${frac}` : ''})`;
}

const ranges = new Map<number, Range>();

/** Shared, since every net holds one. */
export function typeRange({ width, signed }: Type): Range {
  return cached(ranges, signed ? -width : width, () => {
    const values = 1n << BigInt(width);
    return Object.freeze(signed ? { min: -values / 2n, max: values / 2n - 1n } : { min: 0n, max: values - 1n });
  });
}

export function wrapTo({ width, signed }: Type, value: bigint): bigint {
  return signed ? BigInt.asIntN(width, value) : BigInt.asUintN(width, value);
}

export function holds(type: Type, { min, max }: Range): boolean {
  return wrapTo(type, min) === min && wrapTo(type, max) === max;
}

export function bitLength(value: bigint): number {
  return value === 0n ? 0 : value.toString(2).length;
}

/** The places of the ones in a word. */
export function setBits(word: bigint): number[] {
  return count(bitLength(word)).filter((bit) => ((word >> BigInt(bit)) & 1n) === 1n);
}

/** Bits needed to count `values` different things. */
export function bitsFor(values: number): number {
  return bitLength(BigInt(values - 1));
}

export function narrowestType({ min, max }: Range, frac: number, signed: boolean = min < 0n): Type {
  const magnitude = Math.max(...[min, max].map((bound) => bitLength(bound < 0n ? ~bound : bound)));
  return makeType(Math.max(1, magnitude + (signed ? 1 : 0)), signed, frac);
}

/** The narrowest type that holds every value of both. */
export function commonType(left: Type, right: Type): Type {
  const signed = left.signed || right.signed;
  const frac = Math.max(left.frac, right.frac);
  const wholeBits = (type: Type): number => type.width - type.frac + (signed && !type.signed ? 1 : 0);
  return makeType(Math.max(wholeBits(left), wholeBits(right)) + frac, signed, frac);
}

/** The exact decimal that a stored integer stands for. */
export function decimal(stored: bigint, frac: number): string {
  if (frac === 0) return stored.toString();
  const digits = ((stored < 0n ? -stored : stored) * 5n ** BigInt(frac)).toString().padStart(frac + 1, '0');
  const text = `${digits.slice(0, -frac)}.${digits.slice(-frac)}`.replace(/\.?0*$/, '');
  return stored < 0n ? `-${text}` : text;
}

export function rangeText({ min, max }: Range, frac: number): string {
  return `${decimal(min, frac)} to ${decimal(max, frac)}`;
}
