import { array, factorisation, family, parameter, select, UsageError, type Design } from '../language.js';
import { choosing, FACTORING, formatOf, multiplierOf, ORDER, pivoting } from './elimination.js';

// prettier-ignore
const FORMS = {
  general: { about: 'X = G inv(A) B + D.', matrix: [['a', 'b'], ['-g', 'd']] },
  inverse: { about: 'X = inv(A).', matrix: [['a', 1], [-1, 0]] },
  'multiply-add': { about: 'X = G B + D.', matrix: [[1, 'b'], ['-g', 'd']] },
} as const;

export const faddeev = family({
  name: 'faddeev',
  about: "Faddeev's elimination: x = g inv(a) b + d, or an inverse, or a product and a sum.",
  parameters: {
    form: parameter.choice(['general', 'inverse', 'multiply-add'], {
      default: 'general',
      about: 'inverse takes only a, and multiply-add all but a',
    }),
    n: parameter.integer({ ...ORDER, default: 4, fits: ['a', 'b'], fitsAxis: 'rows', about: 'Rows and columns of a' }),
    rows: parameter.integer({ ...ORDER, fits: 'g', fitsAxis: 'rows', about: 'Rows of g, d and x; n by default' }),
    rhs: parameter.integer({ ...ORDER, fits: 'b', fitsAxis: 'columns', about: 'Columns of b, d and x; n by default' }),
    pivoting,
    ...FACTORING,
  },
  build: ({ form, n, rows = n, rhs = n, pivoting, ...settings }): Design => {
    const { type, wide, negligible, mapping } = formatOf(settings);
    const [divides, multiplies] = [form !== 'multiply-add', form !== 'inverse'];
    if (!multiplies && (rows !== n || rhs !== n))
      throw new UsageError('an inverse is n by n, and takes no rows or rhs.');
    const elimination = factorisation('faddeev', {
      ...FORMS[form],
      type,
      multiplier: divides ? wide : type,
      rows: ['i', 'r'],
      columns: ['j', 'k'],
      survey: choosing(type, pivoting && divides),
      lead: ({ entry, pivot, leads, hasLed }) => {
        const [live, singular] = [select(leads.or(hasLed), 0, entry), pivot.abs().le(negligible)];
        return divides ? { multiplier: multiplierOf(live, pivot, singular, wide), singular } : { multiplier: live };
      },
      outputs: { x: { rows: 'r', columns: 'k' } },
      flaw: pivoting ? undefined : 'singular, or needs pivoting',
      compare: (matrix, math) => {
        const inverse = divides ? math.inv(matrix('a')) : undefined;
        if (inverse && !multiplies) {
          const identity = inverse.map((row, i) => row.map((_, j) => Number(i === j)));
          return { residual: [math.multiply(matrix('a'), matrix('x')), identity], error: [matrix('x'), inverse] };
        }
        const solved = inverse ? math.multiply(inverse, matrix('b')) : matrix('b');
        return { residual: [matrix('x'), math.add(math.multiply(matrix('g'), solved), matrix('d'))] };
      },
    });
    return array(elimination, { ...mapping, size: { i: n, j: n, r: rows, k: rhs } });
  },
});
