import { misuse, quote, requireOptions, requireWhole, ScopedFlag } from '../../base/index.js';
import { DOUBLE, formatName, FORMATS, type FloatFormat } from '../../float/index.js';
import { requireType, uint, type Type } from '../type.js';

/** A floating-point type. Ports, registers and schemes carry its bits as an unsigned word. */
export interface FloatType extends Type {
  readonly float: FloatFormat;
}

/**
 * Only a type that is known to be a float counts as one, and not `any` or a type parameter that extends `Type`.
 * A test against all of `FloatType` would give those both cases.
 */
type KindOf<T> = T extends Pick<FloatType, 'float'> ? (0 extends 1 & T ? 'fixed' : 'float') : 'fixed';

/** A lookup, since generic code can assign to that, and not to a conditional type. */
export type IfFloat<T, Then, Else> = { float: Then; fixed: Else }[KindOf<T>];

export interface FloatOptions {
  /** With false, the greatest exponent holds numbers too, all ones is NaN, and an overflow gives that, as in `e4m3`. */
  readonly infinities?: boolean;
  /** With false, subnormal operands and results are flushed to zero, which saves logic. */
  readonly subnormals?: boolean;
}

export function typeOfFormat(format: FloatFormat): FloatType {
  return Object.freeze({ ...uint(1 + format.exponent + format.fraction), float: Object.freeze({ ...format }) });
}

/** A sign bit, `exponent` bits and `fraction` bits, as IEEE 754 lays them out. */
export function float(exponent: number, fraction: number, options: FloatOptions = {}): FloatType {
  requireOptions(options, ['infinities', 'subnormals'], 'a float type');
  const { infinities = true, subnormals = true } = options;
  for (const [name, given] of Object.entries<unknown>({ infinities, subnormals }))
    if (typeof given !== 'boolean') throw misuse(`${name} is true or false, not ${quote(given)}.`);
  return typeOfFormat({
    exponent: requireWhole(exponent, "a float's exponent bits", 2, DOUBLE.exponent - (infinities ? 0 : 1)),
    fraction: requireWhole(fraction, "a float's fraction bits", 1, DOUBLE.fraction),
    infinities,
    subnormals,
  });
}

export const fp32: FloatType = typeOfFormat(FORMATS.fp32);
export const fp16: FloatType = typeOfFormat(FORMATS.fp16);
export const bf16: FloatType = typeOfFormat(FORMATS.bf16);
/** It has no infinity, and reaches 448. */
export const e4m3: FloatType = typeOfFormat(FORMATS.e4m3);
export const e5m2: FloatType = typeOfFormat(FORMATS.e5m2);

const usersCode = new ScopedFlag();

/** Runs a user's cell or module. All other code may treat a float type as the word that it is stored in. */
export function asUsersCode<T>(run: () => T): T {
  return usersCode.during(run);
}

/** A user who names a float type to a method for integers wants a float, and would get an unsigned word. */
export function requireFixedPoint(type: Type, call: string): void {
  requireType(type, call);
  if (!usersCode.isSet || !type.float) return;
  const name = formatName(type.float);
  throw misuse(
    `${call} gives no float. Convert a number with .to(${name}), or read its bits with asFloat(word, ${name}).`,
  );
}

export function isFloatType(type: Type): type is FloatType {
  return type.float !== undefined;
}
