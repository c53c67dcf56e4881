import { array, factorisation, family, parameter, select, sint, survey, uint, UsageError } from '../language.js';
import type { Design, Survey, Type, Value } from '../language.js';
import { FACTORING, formatOf, multiplierOf, ORDER, rhs } from './elimination.js';

/** Givens's rotations gather a column into its first candidate. The norm comes from a sum of squares, so no root is in a loop. */
function rotating({ width, frac }: Type): Survey<{ squares: Type; norm: Type }, { cosine: Value; sine: Value }> {
  const angle = sint(width, width - 2);
  // Even a norm of one unit in the last place has all of an angle's bits, or its rotation would not be orthogonal.
  const length = uint(width - 1 + angle.frac, frac + angle.frac);
  return survey({
    running: { squares: uint(2 * width - 2, 2 * frac), norm: length },
    lead: ({ entry, isCandidate, isFirst, squares, norm }) => {
      const live = select(isCandidate, entry, 0).named('live');
      const sum = squares.add(live.mul(live));
      const longer = sum.wrap(squares.type).sqrt(length);
      const isEmpty = longer.eq(0);
      const cosine = select(isEmpty, isFirst.not(), norm.div(longer, angle));
      const sine = select(isEmpty, isFirst, live.div(longer, angle));
      return { next: { squares: sum, norm: longer }, token: { cosine, sine } };
    },
    inner: ({ entry, held, token: { cosine, sine } }) => ({
      held: cosine.mul(held).add(sine.mul(entry)).round(frac),
      entry: cosine.mul(entry).sub(sine.mul(held)).round(frac),
    }),
  });
}

export const qr = family({
  name: 'qr',
  about: 'The triangle r of a = q r by Givens rotations, and the least-squares solution x of a x = b.',
  parameters: {
    rows: parameter.integer({ ...ORDER, fits: 'a', fitsAxis: 'rows', about: 'Rows of a and b; n by default' }),
    n: parameter.integer({
      ...ORDER,
      fits: 'a',
      fitsAxis: 'columns',
      about: 'Columns of a; 4 by default, or rows if fewer',
    }),
    rhs,
    ...FACTORING,
  },
  build: ({ rhs, ...settings }): Design => {
    const { n = Math.min(4, settings.rows ?? 4), rows = n } = settings;
    if (rows < n)
      throw new UsageError(`least squares needs a row for each unknown, but rows is ${rows} and n is ${n}.`);
    const { type, wide, negligible, mapping } = formatOf(settings);
    const givens = factorisation('qr', {
      about: 'A = Q R with a positive diagonal in R, and the X for which A X is nearest to B.',
      type,
      multiplier: wide,
      rows: ['i', 'r'],
      columns: ['j', 'k'],
      // prettier-ignore
      matrix: [['a', 'b'], [-1, 0]],
      survey: rotating(type),
      // Each row of R is put in its place, and substituted back into the rows of X as soon as it is known.
      lead: ({ entry, norm, leads, hasLed, within }) => {
        const pivot = norm.round(type.frac).saturate(type);
        const singular = pivot.le(negligible);
        const ratio = multiplierOf(select(within.r, entry, 0), pivot, singular, wide);
        return {
          multiplier: select(leads, -1, ratio),
          singular,
          outputs: { r: select(leads, pivot, select(hasLed, entry, 0)) },
        };
      },
      outputs: { r: { rows: 'r', columns: 'j', from: 'i' }, x: { rows: 'r', columns: 'k' } },
      flaw: 'short of full rank',
      compare: (matrix, math) => {
        const [a, transposed] = [matrix('a'), math.transpose(matrix('a'))];
        const factors = math.qr(a);
        const [q, r] = [factors.Q as number[][], factors.R as number[][]];
        const projected = math.multiply(math.transpose(q).slice(0, n), matrix('b'));
        return {
          residual: [math.multiply(math.transpose(matrix('r')), matrix('r')), math.multiply(transposed, a)],
          error: [matrix('x'), math.multiply(math.inv(r.slice(0, n)), projected)],
        };
      },
    });
    return array(givens, { ...mapping, size: { i: rows, r: n, j: n, k: rhs } });
  },
});
