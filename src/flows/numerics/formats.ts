import { mapValues, own, UsageError, type Dictionary, type Setting } from '../../base/index.js';
import { toStoredIntegers, type Matrix } from '../../data/index.js';
import { COLUMNS } from '../../design/index.js';
import { holds } from '../../hdl/index.js';
import { span } from '../../hdl/nodes/index.js';
import { factor, type Factored, type Sized } from '../../kernel/index.js';
import { configure, type DesignSource } from '../target.js';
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
    values: [...toStoredIntegers(matrix, type.frac)],
  }));
  const fits = Object.values(inputs).every(({ values }) => values.every((value) => holds(type, span(value))));
  return fits ? factor(sized, inputs) : undefined;
}

interface Format {
  readonly width: number;
  readonly frac: number;
}

type Search =
  | ({ readonly kind: 'found'; readonly reached?: number } & Format)
  | { readonly kind: 'exhausted'; readonly width: number }
  | { readonly kind: 'fixed' };

const BITS_PER_TRY = 4;
const NARROW: Format = { width: 8, frac: 4 };

/** Absent if the design does not take that format. */
async function inFormat({ source, parameters }: Case, format: Format): Promise<Sized | undefined> {
  try {
    return COLUMNS.in((await configure(source, { ...parameters, ...format })).design.blueprint)?.plan;
  } catch (error) {
    if (error instanceof UsageError) return undefined;
    throw error;
  }
}

/** An overflow asks for more whole bits, and anything else for more fraction bits. */
async function widening(given: Case, goal: number, start: Format): Promise<Search> {
  for (let { width, frac } = start; ; width += BITS_PER_TRY) {
    const sized = await inFormat(given, { width, frac });
    if (!sized) return { kind: 'exhausted', width: width - BITS_PER_TRY };
    const factored = factorMatrices(sized, given.matrices);
    if (!factored || factored.exceptions[0]?.cause === 'overflow') continue;
    if (factored.exceptions.length === 0) {
      const accuracy = await accuracyOf(sized, given.matrices, factored.outputs);
      const reached = accuracy && worstOf(accuracy);
      if ((reached ?? 0) <= goal) return { kind: 'found', width, frac, reached };
    }
    frac += BITS_PER_TRY;
  }
}

/**
 * Tries formats in the golden model, until one raises no cause and is within `goal`. It widens the design's own, and
 * failing that a narrow one, since the design's may spend its bits on the wrong side of the point.
 */
export async function searchFormat(given: Case, goal: number): Promise<Search> {
  const { declared } = await configure(given.source, given.parameters);
  if (!own(declared, 'width') || !own(declared, 'frac')) return { kind: 'fixed' };
  const fromOwn = await widening(given, goal, given.sized.kernel.type);
  const afresh = fromOwn.kind === 'found' ? fromOwn : await widening(given, goal, NARROW);
  return afresh.kind === 'found' ? afresh : fromOwn;
}
