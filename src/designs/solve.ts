import { array, factorisation, family, parameter, select, type Design } from '../language.js';
import { choosing, FACTORING, formatOf, multiplierOf, ORDER, pivoting, rhs } from './elimination.js';

export const solve = family({
  name: 'solve',
  about: 'Solves a x = b by Jordan-Gauss elimination.',
  parameters: {
    n: parameter.integer({ ...ORDER, default: 4, fits: 'a', fitsAxis: 'rows', about: 'Equations, and unknowns' }),
    rhs,
    pivoting,
    ...FACTORING,
  },
  build: ({ n, rhs, pivoting, ...settings }): Design => {
    const { type, wide, negligible, mapping } = formatOf(settings);
    const jordanGauss = factorisation('solve', {
      about: 'The solution X of A X = B.',
      type,
      multiplier: wide,
      rows: ['i'],
      columns: ['j', 'k'],
      matrix: [['a', 'b']],
      survey: choosing(type, pivoting),
      lead: ({ entry, pivot, leads }) => {
        const singular = pivot.abs().le(negligible);
        // Less 1 - 1 / pivot times itself, the leading row is divided by the pivot. So no rows of -I are needed.
        return { multiplier: multiplierOf(entry.sub(select(leads, 1, 0)), pivot, singular, wide), singular };
      },
      outputs: { x: { rows: 'i', columns: 'k' } },
      flaw: pivoting ? undefined : 'singular, or needs pivoting',
      compare: (matrix, math) => ({
        residual: [math.multiply(matrix('a'), matrix('x')), matrix('b')],
        error: [matrix('x'), math.multiply(math.inv(matrix('a')), matrix('b'))],
      }),
    });
    return array(jordanGauss, { ...mapping, size: { i: n, j: n, k: rhs } });
  },
});
