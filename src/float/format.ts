/** A sign bit on top, then `exponent` bits with IEEE 754's bias, then `fraction` bits. */
export interface FloatFormat {
  readonly exponent: number;
  readonly fraction: number;
  /** Without them the greatest exponent holds numbers too, all ones is NaN, and an overflow gives that. */
  readonly infinities: boolean;
  /** Without them such an operand reads as zero, and a result that rounds to less than the least normal value is zero. */
  readonly subnormals: boolean;
}

function ieee(exponent: number, fraction: number): FloatFormat {
  return { exponent, fraction, infinities: true, subnormals: true };
}

export const FORMATS = {
  fp32: ieee(8, 23),
  fp16: ieee(5, 10),
  bf16: ieee(8, 7),
  e4m3: { ...ieee(4, 3), infinities: false },
  e5m2: ieee(5, 2),
};

/** JavaScript's own. It holds every value of a user's format. */
export const DOUBLE = ieee(11, 52);

export function sameFormat(left: FloatFormat, right: FloatFormat): boolean {
  return (['exponent', 'fraction', 'infinities', 'subnormals'] as const).every((key) => left[key] === right[key]);
}

/** The format as the user would write it. */
export function formatName(format: FloatFormat): string {
  const [name] = Object.entries(FORMATS).find(([, other]) => sameFormat(format, other)) ?? [];
  const lacking = (['infinities', 'subnormals'] as const).flatMap((key) => (format[key] ? [] : `${key}: false`));
  const options = lacking.length > 0 ? `, { ${lacking.join(', ')} }` : '';
  return name ?? `float(${format.exponent}, ${format.fraction}${options})`;
}

export function biasOf({ exponent }: FloatFormat): number {
  return 2 ** (exponent - 1) - 1;
}

/** The exponents of the least and the greatest normal values. */
export function leastExponent(format: FloatFormat): number {
  return 1 - biasOf(format);
}

export function greatestExponent(format: FloatFormat): number {
  return biasOf(format) + (format.infinities ? 0 : 1);
}

/** The exponent of the least positive value. */
export function tiniestExponent(format: FloatFormat): number {
  return leastExponent(format) - (format.subnormals ? format.fraction : 0);
}

export function signBitOf({ exponent, fraction }: FloatFormat): bigint {
  return 1n << BigInt(exponent + fraction);
}

/** The bits of the greatest finite value. Those of infinity, or else of NaN, are one more. */
export function largestOf(format: FloatFormat): bigint {
  return signBitOf(format) - 1n - (format.infinities ? 1n << BigInt(format.fraction) : 1n);
}

/** The one NaN that operations give: positive and quiet. */
export function nanOf(format: FloatFormat): bigint {
  return largestOf(format) + 1n + (format.infinities ? 1n << BigInt(format.fraction - 1) : 0n);
}

export function isFiniteIn(format: FloatFormat, bits: bigint): boolean {
  return (bits & (signBitOf(format) - 1n)) <= largestOf(format);
}

/** Whether every value of `narrow` is one of `wide`. */
export function covers(wide: FloatFormat, narrow: FloatFormat): boolean {
  return (
    wide.fraction >= narrow.fraction &&
    greatestExponent(wide) >= greatestExponent(narrow) &&
    tiniestExponent(wide) <= tiniestExponent(narrow) &&
    (wide.infinities || !narrow.infinities)
  );
}

/** One of the two if it holds the other's values, and otherwise the least format that holds both. */
export function commonFormat(left: FloatFormat, right: FloatFormat): FloatFormat {
  if (covers(left, right)) return left;
  if (covers(right, left)) return right;
  const both = {
    exponent: Math.max(left.exponent, right.exponent),
    fraction: Math.max(left.fraction, right.fraction),
    infinities: left.infinities || right.infinities,
    subnormals: left.subnormals || right.subnormals,
  };
  return covers(both, left) && covers(both, right) ? both : { ...both, exponent: both.exponent + 1 };
}

/** The bits before and after the binary point of the fixed-point type that holds every finite magnitude. */
export function fixedBitsOf(format: FloatFormat): { readonly whole: number; readonly frac: number } {
  return { whole: greatestExponent(format) + 1, frac: format.fraction - leastExponent(format) };
}
