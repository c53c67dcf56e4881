import { misuse } from './origin.js';
import { listOf, quote } from './words.js';

/** Refuses a misspelt option. A design file runs without the type checker, so nothing else would notice it. */
export function requireOptions(options: unknown, allowed: readonly string[], subject: string): void {
  if (typeof options !== 'object' || options === null) {
    throw misuse(`${subject} needs an object with ${listOf(allowed)}, not ${quote(options)}.`);
  }
  const stray = Object.keys(options).find((key) => !allowed.includes(key));
  if (stray !== undefined) throw misuse(`${subject} has no ${quote(stray)}. It takes: ${listOf(allowed)}.`);
}

export function requireWhole(value: unknown, subject: string, low: number, high: number = Infinity): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= low && value <= high) return value;
  const bounds = high === Infinity ? `of ${low} or more` : `from ${low} to ${high}`;
  throw misuse(`${subject} must be a whole number ${bounds}, not ${quote(value)}.`);
}
