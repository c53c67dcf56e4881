import { array, factorisation, family, parameter, select, uint, type Design } from '../language.js';
import { choosing, diagonalOf, FACTORING, formatOf, multiplierOf, ORDER, upperInDoubles } from './elimination.js';

export const cholesky = family({
  name: 'cholesky',
  about: 'The lower triangle l for which a, symmetric and positive definite, is l times its transpose.',
  parameters: {
    n: parameter.integer({ ...ORDER, default: 4, fits: 'a', fitsAxis: 'rows', about: 'Rows and columns of a' }),
    ...FACTORING,
  },
  build: ({ n, ...settings }): Design => {
    const { type, wide, negligible, mapping } = formatOf(settings);
    const root = uint(Math.ceil((type.width - type.frac) / 2) + type.width, type.width);
    // The updates are Gauss's, so the root holds up no step: a column of L is the multipliers times the pivot's root.
    const elimination = factorisation('cholesky', {
      about: 'The Cholesky factor L of A, which must be symmetric: A = L transpose(L).',
      type,
      multiplier: wide,
      rows: ['i'],
      columns: ['j'],
      matrix: [['a']],
      symmetric: true,
      survey: choosing(type, false),
      lead: ({ entry, pivot, hasLed }) => {
        const singular = pivot.le(negligible);
        const multiplier = multiplierOf(select(hasLed, 0, entry), pivot, singular, wide);
        return { multiplier, singular, outputs: { l: multiplier.mul(pivot.sqrt(root)).round(type.frac) } };
      },
      outputs: { l: { rows: 'i', columns: 'j' } },
      flaw: 'not positive definite',
      compare: (matrix, math) => {
        const [l, upper] = [matrix('l'), upperInDoubles(matrix('a'))];
        const exact = math.transpose(upper.map((row, step) => row.map((value) => value / Math.sqrt(row[step] ?? 0))));
        return {
          residual: [math.multiply(l, math.transpose(l)), matrix('a')],
          error: [l, exact],
          pivots: [diagonalOf(l), diagonalOf(exact)],
        };
      },
    });
    return array(elimination, { ...mapping, size: { i: n, j: n } });
  },
});
