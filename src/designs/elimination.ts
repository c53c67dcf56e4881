import { bool, constant, parameter, select, sint, survey, UsageError } from '../language.js';
import type { Bit, StepMapping, Survey, Type, Value } from '../language.js';

// What the factorisations have in common.

export const ORDER = { min: 1, max: 1024 } as const;

/** The parameters of the format and the array. */
export const FACTORING = {
  width: parameter.integer({ min: 4, max: 96, default: 32, about: 'Bits in each value' }),
  frac: parameter.integer({ min: 1, max: 94, about: 'Those after the binary point, five eighths by default' }),
  epsilon: parameter.integer({
    min: 0,
    max: 2 ** 30,
    about: 'A pivot of at most this many units in the last place counts as zero; 2^(2 frac / 5) by default',
  }),
  array: parameter.choice(['linear', 'plane'], {
    default: 'linear',
    about: 'A line with one divider, or a triangle that takes a job in each slot',
  }),
  pes: parameter.integer({ min: 2, max: 1025, about: 'The most PEs in the line. A larger matrix goes round in bands' }),
  interval: parameter.integer({
    min: 1,
    max: 256,
    default: 1,
    about: 'Cycles for each row. With 1 the divider is a pipeline, and with more it iterates',
  }),
};

export const pivoting = parameter.flag({ default: true, about: 'The largest entry of each column leads' });
export const rhs = parameter.integer({ ...ORDER, default: 1, fits: 'b', fitsAxis: 'columns', about: 'Columns of b' });

interface Settings extends Omit<StepMapping, 'size'> {
  readonly width: number;
  readonly frac?: number;
  readonly epsilon?: number;
}

export interface Format {
  readonly type: Type;
  /** For a multiplier of any size in the range, and of at most 1. Rounding either costs half a unit in any product. */
  readonly wide: Type;
  readonly unit: Type;
  /** The greatest pivot that counts as zero. */
  readonly negligible: Value;
  readonly mapping: Omit<StepMapping, 'size'>;
}

export function formatOf(settings: Settings): Format {
  const { width, frac = Math.floor((5 * width) / 8), array, pes, interval } = settings;
  if (frac > width - 2)
    throw new UsageError(`frac must leave room for a sign and a 1: at most ${width - 2}, with width=${width}.`);
  // Rounding leaves a few units where a singular matrix has its zero, and now and then a hundred.
  const { epsilon = 2 ** Math.floor((2 * frac) / 5) } = settings;
  if (epsilon >= 2 ** frac)
    throw new UsageError(`epsilon must be below ${2 ** frac}, or a pivot of 1 would count as zero.`);
  const type = sint(width, frac);
  return {
    type,
    wide: sint(2 * width - frac - 1, width - 1),
    unit: sint(width + 1, width - 1),
    negligible: constant(epsilon / 2 ** frac, type),
    mapping: { array, pes, interval },
  };
}

/** Zero where there is no pivot, and with one more bit than `type`, by which a quotient that is too large shows. */
export function multiplierOf(entry: Value, pivot: Value, isSingular: Bit, type: Type): Value {
  return select(isSingular, 0, entry.div(pivot, sint(type.width + 1, type.frac)));
}

/** The first candidate leads, or with pivoting the first of the largest. */
export function choosing(type: Type, pivots: boolean): Survey<{ pivot: Type }, { takes: Bit }> {
  return survey({
    running: { pivot: type },
    lead: ({ entry, isCandidate, isFirst, pivot }) => {
      const isLarger = pivots ? isCandidate.and(entry.abs().gt(pivot.abs())) : constant(0, bool);
      const takes = isFirst.or(isLarger).named('takes');
      return { next: { pivot: select(takes, entry, pivot) }, token: { takes }, leads: isLarger };
    },
    inner: ({ entry, held, token }) => ({ held: select(token.takes, entry, held) }),
  });
}

/** Gauss's U in double precision, with the rows as they stand. mathjs has no factors without pivoting. */
export function upperInDoubles(a: readonly (readonly number[])[]): number[][] {
  return a.reduce<number[][]>((upper, row) => {
    const reduced = upper.reduce(
      (rest, leading, step) => {
        const multiplier = (rest[step] ?? 0) / (leading[step] ?? 0);
        return rest.map((value, column) => (column <= step ? 0 : value - multiplier * (leading[column] ?? 0)));
      },
      [...row],
    );
    return [...upper, reduced];
  }, []);
}

/** As a matrix of one row. */
export function diagonalOf(matrix: readonly (readonly number[])[]): number[][] {
  return [matrix.map((row, index) => row[index] ?? 0)];
}
