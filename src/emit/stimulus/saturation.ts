import { at, cached } from '../../base/index.js';
import type { StreamProtocol } from '../../design/index.js';
import { isFiniteIn } from '../../float/index.js';
import { typeRange, type Type } from '../../hdl/index.js';
import { outputsOf, type Tensor } from '../../kernel/index.js';

/** One output of one job. With a stage, it has the array's sums too, and what the stage makes of any. */
export interface JobOutput {
  readonly name: string;
  readonly shown: readonly bigint[];
  readonly staged?: { readonly sums: Tensor; readonly finish: (sums: Tensor) => Tensor };
}

/** At an end of its type's range, or no finite float. A type of two bits has little else, and 0 is a result like any other. */
export function isSaturated(type: Type, value: bigint): boolean {
  if (type.float) return !isFiniteIn(type.float, value);
  const { min, max } = typeRange(type);
  return type.width > 2 && value !== 0n && (value === min || value === max);
}

/** The results that stay as they are when their sums move by a quarter of a typical one, either way. */
function flatIn(shown: readonly bigint[], { sums, finish }: NonNullable<JobOutput['staged']>): number {
  const total = sums.values.reduce((sum, value) => sum + (value < 0n ? -value : value), 0n);
  const step = 1n + total / BigInt(4 * sums.values.length);
  const moved = [step, -step].map((by) => finish({ ...sums, values: sums.values.map((sum) => sum + by) }).values);
  return shown.filter((value, place) => moved.every((other) => at(other, place) === value)).length;
}

/** The share of a workload's results that tell nothing of the array, since they are saturated or all alike. */
export function saturationOf({ layout }: StreamProtocol, outputs: readonly JobOutput[]): number {
  let [hidden, all] = [0, 0];
  for (const { name, type } of outputsOf(layout)) {
    const tallies = new Map<bigint, { times: number }>();
    let [flat, results, commonest] = [0, 0, 0];
    for (const { shown, staged } of outputs.filter((output) => output.name === name)) {
      flat += staged && !type.float ? flatIn(shown, staged) : shown.filter((value) => isSaturated(type, value)).length;
      results += shown.length;
      for (const value of shown) commonest = Math.max(commonest, ++cached(tallies, value, () => ({ times: 0 })).times);
    }
    // Some value is always the commonest: one of them all, or half of them if they are bits.
    const byChance = type.width === 1 ? results / 2 : 1;
    hidden += Math.max(flat, results > byChance ? (results * (commonest - byChance)) / (results - byChance) : 0);
    all += results;
  }
  return all === 0 ? 0 : hidden / all;
}
