// A weight-stationary matrix multiplier, protected by a checksum.
import { array, checksum, input, kernel, output, sint } from 'systolith';

const matmul = kernel('matmul', {
  indices: ['i', 'j', 'k'],
  streams: {
    a: input(sint(8), { along: 'j' }),
    b: input(sint(8), { along: 'i' }),
    c: output(sint(20), { along: 'k', init: 0 }),
  },
  cell: ({ a, b, c }) => ({ c: c.add(a.mul(b)) }),
});

export default array(matmul, { project: 'i', size: { j: 16, k: 16 } }).protect(checksum());
