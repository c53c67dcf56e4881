import { at, CheckError, count, get, quote, roughly, UsageError, type Dictionary } from '../../base/index.js';
import { placeOf, quantise, toReal, type Matrix } from '../../data/index.js';
import { causeBits } from '../../hdl/signals/index.js';
import type { Exception, Sized, Tensor } from '../../kernel/index.js';
import { accuracyOf, largest, worstOf, type Accuracy } from './accuracy.js';
import { factorMatrices, searchFormat, type Case } from './formats.js';

/** The relative error at which `run` fails by default, at which it suggests a wider format, and which that would reach. */
export const DEFAULT_TOLERANCE = 0.1;
const [NOTEWORTHY, GOAL] = [1e-3, 1e-4];
// An error this large means that double precision has found a zero where the core has a pivot.
const BEYOND_ROUNDING = 1e10;
// What rounding in the user's own program may leave between an entry and its mirror image.
const ASYMMETRY = 1e-9;

export interface Assessment {
  readonly accuracy?: Accuracy;
  /** A wider format, where the results are poor. */
  readonly advice?: string;
}

/** What is known of a factorisation's job before it is simulated. */
export interface Numerics {
  /** The bits of `error_cause` that it must raise. */
  readonly cause: number;
  /** Refuses data that raises one. */
  requireNoCause(): Promise<void>;
  assess(outputs: Dictionary<Tensor>, tolerance?: number): Promise<Assessment>;
}

function requireShapes({ kernel, size }: Sized, matrices: Dictionary<Matrix>): void {
  for (const { input, rows, columns } of kernel.fillings) {
    if (input === undefined) continue;
    const [{ shape, source }, needed] = [get(matrices, input), `${get(size, rows)}×${get(size, columns)}`];
    if (`${at(shape, 0)}×${shape[1] ?? 1}` === needed) continue;
    throw new UsageError(
      `${source} is ${shape.join('×')}, but ${quote(kernel.name)} is built for ${input} of ${needed}.\n` +
        (shape.join() === `1,${get(size, rows)}`
          ? 'A vector must stand in a column, with one value in each row.'
          : 'The shapes must agree with each other, and with any size that you set.'),
    );
  }
}

function firstBlockOf({ kernel }: Sized, matrices: Dictionary<Matrix>): Matrix | undefined {
  const { input } =
    kernel.fillings.find(({ rows, columns }) => rows === kernel.rows[0] && columns === kernel.columns[0]) ?? {};
  return input === undefined ? undefined : get(matrices, input);
}

function requireSymmetric(matrix: Matrix, order: number, name: string): void {
  const values = Array.from(matrix.values, toReal);
  const slack = ASYMMETRY * largest(values);
  const mirrorOf = (index: number): number => (index % order) * order + Math.floor(index / order);
  const odd = count(values.length).find((index) => Math.abs(at(values, index) - at(values, mirrorOf(index))) > slack);
  if (odd === undefined) return;
  throw new UsageError(
    `${placeOf(matrix, odd)}: it is ${at(values, odd)}, and its mirror image is ${at(values, mirrorOf(odd))}. ` +
      `${quote(name)} needs a symmetric matrix, with both triangles.`,
  );
}

function formatText({ kernel: { type } }: Sized): string {
  return `width=${type.width} frac=${type.frac}`;
}

function rangeText({ kernel: { type } }: Sized): string {
  return `±${2 ** (type.width - type.frac - 1)}`;
}

async function remedyFor(given: Case, goal: number): Promise<string> {
  const search = await searchFormat(given, goal);
  if (search.kind === 'fixed') return 'If the matrix is sound, the design needs a wider type.';
  if (search.kind === 'exhausted') {
    return `No format that was tried would do, up to ${search.width} bits: the matrix is ${given.sized.kernel.flaw}, or too nearly so, or needs scaling.`;
  }
  const reached = search.reached === undefined ? '' : `, with a relative error of ${roughly(search.reached)}`;
  return `-p width=${search.width} -p frac=${search.frac} would do${reached}.`;
}

function exceptionText({ sized, matrices }: Case, { cause, step }: Exception): string {
  const where = `in step ${step + 1} of ${sized.steps}`;
  if (cause === 'overflow')
    return `overflow ${where}: a value left the range of ${formatText(sized)}, which is ${rangeText(sized)}.`;
  const source = firstBlockOf(sized, matrices)?.source ?? 'the matrix';
  return `at ${formatText(sized)}, ${source} is ${sized.kernel.flaw}: the cause singular arises ${where}, for want of a pivot.`;
}

/** Refuses matrices that a factorisation cannot take, and says what would help. */
export async function numericsOf(given: Case): Promise<Numerics> {
  const { sized, matrices } = given;
  const { kernel } = sized;
  requireShapes(sized, matrices);
  const first = firstBlockOf(sized, matrices);
  const factored = factorMatrices(sized, matrices);
  if (kernel.symmetric && first) requireSymmetric(first, sized.steps, kernel.name);
  if (!factored) {
    const remedy = await remedyFor(given, GOAL);
    const advice = (): string => `That is the range of ${formatText(sized)}. ${remedy}`;
    for (const matrix of Object.values(matrices)) quantise(matrix, kernel.type, advice);
  }
  const exceptions = factored?.exceptions ?? [];
  return {
    cause: causeBits(exceptions),
    requireNoCause: async () => {
      if (exceptions[0])
        throw new UsageError(`${exceptionText(given, exceptions[0])}\n${await remedyFor(given, GOAL)}`);
    },
    assess: async (outputs, tolerance = DEFAULT_TOLERANCE) => {
      const accuracy = await accuracyOf(sized, matrices, outputs);
      if (!accuracy || worstOf(accuracy) <= Math.min(tolerance, NOTEWORTHY)) return { accuracy };
      if (worstOf(accuracy) > BEYOND_ROUNDING) {
        throw new UsageError(
          `${first?.source ?? 'the matrix'} is ${kernel.flaw} in double precision, though rounding to ${formatText(sized)} hides that.`,
        );
      }
      const remedy = await remedyFor(given, Math.min(tolerance, GOAL));
      const finding = `${formatText(sized)} leaves a relative error of ${roughly(worstOf(accuracy))}`;
      if (worstOf(accuracy) <= tolerance) return { accuracy, advice: `${finding}. ${remedy}` };
      throw new CheckError(`${finding}, and the tolerance is ${tolerance}.\n${remedy}`);
    },
  };
}
