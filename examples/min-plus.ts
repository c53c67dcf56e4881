// The min-plus product in floats: the shortest ways of two steps, where infinity stands for no way at all.
// Try it with data/roads.csv as both a and b.
import { array, family, fp32, input, kernel, output, parameter } from 'systolith';

const minPlus = kernel('min_plus', {
  about: 'c[i][j] is the least a[i][k] + b[k][j].',
  indices: ['i', 'j', 'k'],
  streams: {
    a: input(fp32, { along: 'j' }),
    b: input(fp32, { along: 'i' }),
    c: output(fp32, { along: 'k', init: Infinity }),
  },
  cell: ({ a, b, c }) => ({ c: c.min(a.add(b)) }),
});

export default family({
  name: 'min-plus',
  about: 'The min-plus product of two matrices of floats.',
  parameters: {
    size: parameter.integer({ min: 1, max: 64, default: 2, about: 'Rows and columns of PEs' }),
    pipeline: parameter.integer({ min: 0, max: 5, default: 2, about: 'Stages in the adder' }),
  },
  build: ({ size, pipeline }) => array(minPlus, { project: 'i', size: { j: size, k: size }, pipeline }),
});
