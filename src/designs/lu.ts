import { array, factorisation, family, parameter, select, type Design } from '../language.js';
import {
  choosing,
  diagonalOf,
  FACTORING,
  formatOf,
  multiplierOf,
  ORDER,
  pivoting,
  upperInDoubles,
} from './elimination.js';

export const lu = family({
  name: 'lu',
  about: 'Gaussian elimination: the rows of a, in the order p, are l times u.',
  parameters: {
    n: parameter.integer({ ...ORDER, default: 4, fits: 'a', fitsAxis: 'rows', about: 'Rows and columns of a' }),
    pivoting,
    ...FACTORING,
  },
  build: ({ n, pivoting, ...settings }): Design => {
    const { type, wide, unit, negligible, mapping } = formatOf(settings);
    const multiplier = pivoting ? unit : wide;
    const triangle = { rows: 'i', columns: 'j' } as const;
    const gauss = factorisation('lu', {
      about: `L U = ${pivoting ? 'P A, where row i of P A is row p[i] of A' : 'A'}. L has ones on its diagonal.`,
      type,
      multiplier,
      rows: ['i'],
      columns: ['j'],
      matrix: [['a']],
      survey: choosing(type, pivoting),
      lead: ({ entry, pivot, leads, hasLed }) => {
        const [isDone, singular] = [leads.or(hasLed), pivot.abs().le(negligible)];
        const ratio = multiplierOf(select(isDone, 0, entry), pivot, singular, multiplier);
        return {
          multiplier: ratio,
          singular,
          outputs: { l: select(leads, 1, ratio.round(type.frac)), u: select(isDone, entry, 0) },
        };
      },
      outputs: { l: triangle, u: triangle },
      order: pivoting ? 'p' : undefined,
      flaw: pivoting ? undefined : 'singular, or needs pivoting',
      compare: (matrix, math) => {
        const ordered = pivoting ? matrix('p').flatMap(([row = 0]) => matrix('a').slice(row, row + 1)) : matrix('a');
        const upper = upperInDoubles(ordered);
        return {
          residual: [math.multiply(matrix('l'), matrix('u')), ordered],
          error: [matrix('u'), upper],
          pivots: [diagonalOf(matrix('u')), diagonalOf(upper)],
        };
      },
    });
    return array(gauss, { ...mapping, size: { i: n, j: n } });
  },
});
