import type { Entry } from './matrix.js';

// Past this, a number is far outside any type, and expanding it would only waste memory.
const MAX_EXPONENT = 400;
const MAX_LENGTH = 2000;

/** A number is read exactly, however it is written. */
export function parseNumber(text: string): Entry | undefined {
  if (text.length > MAX_LENGTH) return undefined;
  const plain = text.replace('\u2212', '-');
  const [, sign, whole = '', fraction = '', exponent = '0'] =
    /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i.exec(plain) ?? [];
  if (whole + fraction === '') return undefined;
  const shift = Number(exponent) - fraction.length;
  if (Math.abs(Number(exponent)) > MAX_EXPONENT) return undefined;
  const [digits, scale] = [BigInt(`${sign ?? ''}${whole}${fraction}`), 10n ** BigInt(Math.abs(shift))];
  if (shift >= 0) return digits * scale;
  return digits % scale === 0n ? digits / scale : { numerator: digits, denominator: scale, text };
}

/** The nearest double. */
export function toReal(entry: Entry): number {
  return typeof entry === 'object' ? Number(entry.text.replace('\u2212', '-')) : Number(entry);
}
