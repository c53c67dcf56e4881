import { array, family, input, kernel, output, parameter } from '../language.js';
import type { Design } from '../language.js';
import { EXTENT, integer, signed, width } from './operands.js';

export const matadd = family({
  name: 'matadd',
  about: 'The matrix sum C = A + B, a row each cycle.',
  parameters: { cols: parameter.integer({ ...EXTENT, default: 4, about: 'Adders' }), width, signed },
  build: ({ cols, width, signed }): Design => {
    const sum = kernel('matadd', {
      about: 'The matrix sum: c[i][j] is a[i][j] + b[i][j].',
      indices: ['i', 'j'],
      streams: {
        a: input(integer(width, signed)),
        b: input(integer(width, signed)),
        c: output(integer(width + 1, signed)),
      },
      cell: ({ a, b }) => ({ c: a.add(b) }),
    });
    return array(sum, { project: 'i', size: { j: cols }, broadcast: 'j' });
  },
});
