import { array, bitsFor, family, input, kernel, output, parameter, type Design } from '../language.js';
import { DEFAULT_DEPTH, DEPTH, EXTENT, fixedPoint, frac, pipeline, signed, width } from './operands.js';

export const vecmat = family({
  name: 'vecmat',
  about: 'The product of a vector and a matrix, y = x M, as in a bank of filters.',
  parameters: {
    cols: parameter.integer({ ...EXTENT, default: 4, about: 'Multiply-accumulators' }),
    width,
    frac,
    signed,
    maxDepth: parameter.integer({ ...DEPTH, default: DEFAULT_DEPTH, about: 'Longest packet' }),
    pipeline,
  },
  build: ({ cols, width, frac, signed, maxDepth, pipeline }): Design => {
    const product = kernel('vecmat', {
      about: 'A vector times a matrix: y[j] is the sum over k of x[k] * m[k][j].',
      indices: ['j', 'k'],
      streams: {
        x: input(fixedPoint(width, signed, frac), { along: 'j' }),
        m: input(fixedPoint(width, signed, frac), { subscripts: ['k', 'j'] }),
        y: output(fixedPoint(2 * width + bitsFor(maxDepth), signed, 2 * frac), { along: 'k' }),
      },
      cell: ({ x, m, y }) => ({ y: y.add(x.mul(m)) }),
    });
    return array(product, { project: 'k', size: { j: cols }, broadcast: 'j', maxDepth, pipeline });
  },
});
