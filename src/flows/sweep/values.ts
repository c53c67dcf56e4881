import { quote, UsageError, type Setting } from '../../base/index.js';

export const MAX_POINTS = 10_000;

/** One value, a list of them, or a text such as `4,8`, `2..8`, `2..16:2` or `2..64:x2`. */
export type Values = Setting | readonly Setting[];

function rangeIn(word: string, key: string): number[] | undefined {
  if (!/^[+-]?\d+(\.\.|[-:]\d+$)/.test(word)) return undefined;
  const [form, low, high, times, by = '1'] = /^([+-]?\d+)\.\.([+-]?\d+)(?::(x?)(\d+))?$/.exec(word) ?? [];
  const next = (value: number): number => (times ? value * Number(by) : value + Number(by));
  if (form === undefined || Number(low) > Number(high) || next(Number(low)) <= Number(low))
    throw new UsageError(
      `${key}: ${quote(word)} is no rising range. Write 2..8, 2..16:2 for steps, or 2..64:x2 for doubling.`,
    );
  const values: number[] = [];
  for (let value = Number(low); value <= Number(high) && values.length <= MAX_POINTS; value = next(value))
    values.push(value);
  return values;
}

/** The members of a list are taken as they are, so that is the way to give one with a comma in it. */
export function valuesIn(values: Values, key: string): readonly Setting[] {
  const words = typeof values === 'string' ? values.split(',').map((word) => word.trim()) : undefined;
  const list = words?.flatMap<Setting>((word) => rangeIn(word, key) ?? word) ?? [values].flat();
  if (list.length === 0 || list.includes('')) throw new UsageError(`${key}: a value is missing in ${quote(values)}.`);
  return list;
}
