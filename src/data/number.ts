import type { Type } from '../hdl/index.js';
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

/** What only a float input can be given: -0, an infinity or NaN, as NumPy, C, MATLAB, R and JavaScript write them. */
export function specialIn(text: string, { float }: Type): number | undefined {
  if (!float) return undefined;
  const [, sign, word] = /^([-+\u2212]?)(nan|inf|infinity|∞|0+(?:[.,]0*)?(?:[ed][-+]?\d+)?)$/i.exec(text) ?? [];
  if (word === undefined) return undefined;
  const magnitude = /^n/i.test(word) ? NaN : word.startsWith('0') ? 0 : Infinity;
  return sign === '' || sign === '+' ? magnitude : -magnitude;
}

/** The nearest double. */
export function toReal(entry: Entry): number {
  return typeof entry === 'object' ? Number(entry.text.replace('\u2212', '-')) : Number(entry);
}
