import { array, family, input, kernel, output, parameter, type Design } from '../language.js';
import { EXTENT, fixedPoint, frac, signed, width } from './operands.js';

export const matadd = family({
  name: 'matadd',
  about: 'The matrix sum C = A + B, a row each cycle.',
  parameters: { cols: parameter.integer({ ...EXTENT, default: 4, about: 'Adders' }), width, frac, signed },
  build: ({ cols, width, frac, signed }): Design => {
    const sum = kernel('matadd', {
      about: 'The matrix sum: c[i][j] is a[i][j] + b[i][j].',
      indices: ['i', 'j'],
      streams: {
        a: input(fixedPoint(width, signed, frac)),
        b: input(fixedPoint(width, signed, frac)),
        c: output(fixedPoint(width + 1, signed, frac)),
      },
      cell: ({ a, b }) => ({ c: a.add(b) }),
    });
    return array(sum, { project: 'i', size: { j: cols }, broadcast: 'j' });
  },
});
