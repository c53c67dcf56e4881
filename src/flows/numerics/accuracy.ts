import { at, get, mapValues, messageOf, misuse, type Dictionary } from '../../base/index.js';
import { rowsOf, toReal, type Matrix } from '../../data/index.js';
import { outputsOf, signatureOf } from '../../kernel/index.js';
import type { Comparison, RealMatrix, Sized, Tensor } from '../../kernel/index.js';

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
  /** The largest relative error of any one pivot. A small one can be far out while the others hide that. */
  readonly pivots?: number;
}

// What double precision may leave of a zero, for inputs of size 1.
const NOISE = 1e-13;
const HOPELESS: Deviation = { absolute: Infinity, relative: Infinity };

export function toReals(values: readonly bigint[], frac: number): number[] {
  return values.map((value) => Number(value) / 2 ** frac);
}

export function largest(values: readonly number[]): number {
  return values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
}

/** A result that is zero has no size of its own, and is judged by `scale`, which is that of the inputs. */
function deviationOf([got, expected]: Comparison, scale: number): Deviation {
  const [right, size] = [expected.flat(), largest(expected.flat())];
  const absolute = largest(got.flat().map((value, index) => value - at(right, index)));
  return Number.isFinite(absolute)
    ? { absolute, relative: absolute / (size > NOISE * scale ? size : scale || 1) }
    : HOPELESS;
}

function pivotErrorOf([got, expected]: Comparison): number {
  const right = expected.flat();
  const worst = largest(got.flat().map((value, index) => value / at(right, index) - 1));
  return Number.isNaN(worst) ? Infinity : worst;
}

export function worstOf({ residual, error, pivots = 0 }: Accuracy): number {
  return Math.max(residual.relative, error?.relative ?? 0, pivots);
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
    rowsOf(shape, Array.from(values, toReal)),
  );
  const scale = largest(Object.values(matrices).flat(2));
  for (const { name, type } of outputsOf(signatureOf(sized))) {
    const { shape, values } = get(outputs, name);
    matrices[name] = rowsOf(shape, toReals(values, type.frac));
  }
  const math = await import('mathjs');
  try {
    const { residual, error, pivots } = compare((port) => get(matrices, port), math);
    return {
      residual: deviationOf(residual, scale),
      ...(error && { error: deviationOf(error, scale) }),
      ...(pivots && { pivots: pivotErrorOf(pivots) }),
    };
  } catch (error) {
    // That is how mathjs says that there is nothing to compare with.
    if (/singular|determinant is zero/.test(messageOf(error))) return { residual: HOPELESS };
    throw misuse(`compare failed: ${messageOf(error)}`, origin);
  }
}
