import { at, get, mapValues } from '../../base/collections.js';
import type { Dictionary } from '../../base/collections.js';
import { messageOf } from '../../base/errors.js';
import { misuse } from '../../base/origin.js';
import { rowsOf } from '../../data/matrix.js';
import type { Matrix } from '../../data/matrix.js';
import { toReal } from '../../data/number.js';
import type { Comparison, RealMatrix } from '../../kernel/factorisation/definition.js';
import { signatureOf } from '../../kernel/factorisation/sized.js';
import type { Sized } from '../../kernel/factorisation/sized.js';
import { outputsOf } from '../../kernel/kernel.js';
import type { Tensor } from '../../kernel/tensor.js';

/** The largest difference, and that over the largest value that was expected. */
export interface Deviation {
  readonly absolute: number;
  readonly relative: number;
}

/** How far results are from what double precision makes of the numbers as they were given. */
export interface Accuracy {
  /** Between the sides of the equation that defines them. */
  readonly residual: Deviation;
  /** Of a result itself. */
  readonly error?: Deviation;
}

const HOPELESS: Deviation = { absolute: Infinity, relative: Infinity };

export function toReals(values: readonly bigint[], frac: number): number[] {
  return values.map((value) => Number(value) / 2 ** frac);
}

function deviationOf([got, expected]: Comparison): Deviation {
  const [left, right] = [got.flat(), expected.flat()];
  const largest = (values: readonly number[]): number =>
    values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const absolute = largest(left.map((value, index) => value - at(right, index)));
  return Number.isFinite(absolute) ? { absolute, relative: absolute / (largest(right) || 1) } : HOPELESS;
}

export function worstOf({ residual, error }: Accuracy): number {
  return Math.max(residual.relative, error?.relative ?? 0);
}

/** Absent if the kernel has no `compare`. */
export async function accuracyOf(
  sized: Sized,
  inputs: Dictionary<Matrix>,
  outputs: Dictionary<Tensor>,
): Promise<Accuracy | undefined> {
  const { compare, origin } = sized.kernel;
  if (!compare) return undefined;
  const matrices: Record<string, RealMatrix> = mapValues(inputs, ({ shape, values }) =>
    rowsOf(shape, values.map(toReal)),
  );
  for (const { name, type } of outputsOf(signatureOf(sized))) {
    const { shape, values } = get(outputs, name);
    matrices[name] = rowsOf(shape, toReals(values, type.frac));
  }
  const math = await import('mathjs');
  try {
    const { residual, error } = compare((port) => get(matrices, port), math);
    return { residual: deviationOf(residual), ...(error && { error: deviationOf(error) }) };
  } catch (error) {
    // That is how mathjs says that there is nothing to compare with.
    if (/singular|determinant is zero/.test(messageOf(error))) return { residual: HOPELESS };
    throw misuse(`compare failed: ${messageOf(error)}`, origin);
  }
}
