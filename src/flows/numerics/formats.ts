import { get, mapValues, own } from '../../base/collections.js';
import type { Dictionary } from '../../base/collections.js';
import type { Setting } from '../../base/parameters.js';
import type { Matrix } from '../../data/matrix.js';
import { toStoredIntegers } from '../../data/quantise.js';
import { span } from '../../hdl/range.js';
import { holds } from '../../hdl/type.js';
import { factor } from '../../kernel/factorisation/golden.js';
import type { Factored } from '../../kernel/factorisation/golden.js';
import type { Sized } from '../../kernel/factorisation/sized.js';
import { configure } from '../target.js';
import type { DesignSource } from '../target.js';
import { accuracyOf, worstOf } from './accuracy.js';

/** A design and its data. */
export interface Case {
  readonly source: DesignSource;
  readonly parameters: Dictionary<Setting>;
  readonly sized: Sized;
  readonly matrices: Dictionary<Matrix>;
}

/** What the golden model makes of some matrices; absent if one does not fit the format. */
export function factorMatrices(sized: Sized, matrices: Dictionary<Matrix>): Factored | undefined {
  const { type } = sized.kernel;
  const inputs = mapValues(matrices, (matrix) => ({
    shape: matrix.shape,
    values: toStoredIntegers(matrix, type.frac),
  }));
  const fits = Object.values(inputs).every(({ values }) => values.every((value) => holds(type, span(value))));
  return fits ? factor(sized, inputs) : undefined;
}

export type Search =
  | { readonly kind: 'found'; readonly width: number; readonly frac: number; readonly reached?: number }
  | { readonly kind: 'exhausted'; readonly width: number }
  | { readonly kind: 'fixed' };

const BITS_PER_TRY = 4;

/**
 * Tries wider formats in the golden model, until one raises no cause and is within `goal`. An overflow asks for more
 * whole bits, and anything else for more fraction bits.
 */
export async function searchFormat({ source, parameters, sized, matrices }: Case, goal: number): Promise<Search> {
  const { declared } = await configure(source, parameters);
  if (!own(declared, 'width') || !own(declared, 'frac')) return { kind: 'fixed' };
  let { width, frac } = sized.kernel.type;
  for (; get(declared, 'width').schema.safeParse(width).success; width += BITS_PER_TRY) {
    const plan = (await configure(source, { ...parameters, width, frac })).design.blueprint.steps?.plan;
    if (!plan) break;
    const factored = factorMatrices(plan, matrices);
    if (!factored || factored.mishaps[0]?.cause === 'overflow') continue;
    if (factored.mishaps.length === 0) {
      const accuracy = await accuracyOf(plan, matrices, factored.outputs);
      const reached = accuracy && worstOf(accuracy);
      if ((reached ?? 0) <= goal) return { kind: 'found', width, frac, reached };
    }
    frac += BITS_PER_TRY;
  }
  return { kind: 'exhausted', width: width - BITS_PER_TRY };
}
