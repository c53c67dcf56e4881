import { input, kernel, output, select, sint, uint } from '../../src/index.js';

/** A kernel with the streams of a matrix product, and any cell. */
export function productLike(cell, { sum = sint(20), operand = sint(8), init = 0 } = {}) {
  return kernel('probe', {
    indices: ['i', 'j', 'k'],
    streams: {
      a: input(operand, { along: 'j' }),
      b: input(operand, { along: 'i' }),
      c: output(sum, { along: 'k', init }),
    },
    cell,
  });
}

export const WS = { project: 'i', size: { k: 3, j: 2 } };
export const OS = { project: 'k', size: { i: 3, j: 2 } };

export const affine = productLike(({ a, b, c }) => ({ c: select(a.lt(0), c.sub(b.shl(2)), c.add(a.mul(a)).add(3)) }), {
  init: -7,
});

// Not a sum, and it wraps in both an addition and a subtraction.
export const horner = productLike(({ a, b, c }) => ({ c: c.mul(a).add(b.mul(b)).wrap(c.type).sub(a).wrap(c.type) }), {
  sum: sint(7),
  operand: sint(4),
});

export const matvec = kernel('matvec', {
  indices: ['i', 'k'],
  streams: { m: input(sint(5)), x: input(sint(4), { along: 'i' }), y: output(sint(14), { along: 'k', init: -3 }) },
  cell: ({ m, x, y }) => ({ y: y.add(m.mul(x)) }),
});

// Every kind of stream at once, whichever index is projected.
export const mixed = kernel('mixed', {
  indices: ['i', 'j', 'k'],
  streams: {
    a: input(sint(4), { along: 'j' }),
    b: input(sint(4), { along: 'i' }),
    own: input(uint(3)),
    c: output(sint(16), { along: 'k', init: 5 }),
    d: output(sint(16), { along: 'i' }),
    each: output(sint(9)),
  },
  cell: ({ a, b, own, c, d }) => ({ c: c.add(a.mul(b)), d: d.sub(a.mul(own)).add(1), each: a.mul(own).add(b) }),
});

/** A small product, with a second output that `tap` gives at each point. */
export function tapped(tap, along = 'k') {
  return kernel('tapped', {
    indices: ['i', 'j', 'k'],
    streams: {
      a: input(sint(3), { along: 'j' }),
      b: input(sint(3), { along: 'i' }),
      c: output(sint(4), { along }),
      d: output(sint(4)),
    },
    cell: ({ a, b, c }) => ({ c: c.add(a.mul(b)).wrap(c.type), d: tap({ a, c }) }),
  });
}
