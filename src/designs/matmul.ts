import { array, bitsFor, family, input, kernel, output, parameter, sint, uint, UsageError } from '../language.js';
import type { Design, Type } from '../language.js';

const DEFAULT_DEPTH = 1024;
const extent = { min: 1, max: 1024 };
const bits = { min: 1, max: 64 };

function integer(width: number, signed: boolean): Type {
  return signed ? sint(width) : uint(width);
}

export const matmul = family({
  name: 'matmul',
  about: 'The matrix product C = A B.',
  parameters: {
    rows: parameter.integer({ ...extent, default: 4, about: 'Rows of PEs' }),
    cols: parameter.integer({ ...extent, default: 4, about: 'Columns of PEs' }),
    dataflow: parameter.choice(['ws', 'os', 'is'], { default: 'ws', about: 'What stays in the PEs: B, C or A' }),
    width: parameter.integer({ ...bits, default: 8, about: 'Bits in each operand' }),
    signed: parameter.flag({ default: true, about: "Whether the operands are two's complement" }),
    aWidth: parameter.integer({ ...bits, about: 'Bits in A, if not width' }),
    bWidth: parameter.integer({ ...bits, about: 'Bits in B, if not width' }),
    aSigned: parameter.flag({ about: 'The sign of A, if not signed' }),
    bSigned: parameter.flag({ about: 'The sign of B, if not signed' }),
    acc: parameter.integer({ min: 1, max: 256, about: 'Bits in C. The default cannot overflow; a narrower sum wraps' }),
    maxDepth: parameter.integer({ min: 1, max: 2 ** 20, about: `Longest os packet, ${DEFAULT_DEPTH} by default` }),
    keepB: parameter.flag({ default: false, about: 'For ws: a tuser bit on A that keeps B for the next packet' }),
  },
  build: ({ rows, cols, dataflow, width, signed, keepB, ...given }): Design => {
    if (keepB && dataflow !== 'ws') throw new UsageError(`keepB is for ws, where B is held, and not for ${dataflow}.`);
    if (given.maxDepth !== undefined && dataflow !== 'os') {
      throw new UsageError(`maxDepth is for os. A ${dataflow} packet may have any length.`);
    }
    const { aWidth = width, bWidth = width, aSigned = signed, bSigned = signed, maxDepth = DEFAULT_DEPTH } = given;
    const { acc = aWidth + bWidth + bitsFor(dataflow === 'os' ? maxDepth : rows) } = given;
    const sum = integer(acc, aSigned || bSigned);
    const product = kernel('matmul', {
      about: 'The matrix product: c[i][j] is the sum over k of a[i][k] * b[k][j].',
      indices: ['i', 'j', 'k'],
      streams: {
        a: input(integer(aWidth, aSigned), { along: 'j' }),
        b: input(integer(bWidth, bSigned), { along: 'i' }),
        c: output(sum, { along: 'k', init: 0 }),
      },
      // Only a width that the user chose may wrap. The default must pass the proof that it cannot overflow.
      cell: ({ a, b, c }) => ({ c: given.acc === undefined ? c.add(a.mul(b)) : c.add(a.mul(b)).wrap(sum) }),
    });
    switch (dataflow) {
      case 'ws':
        return array(product, { project: 'i', size: { k: rows, j: cols }, keep: keepB });
      case 'os':
        return array(product, { project: 'k', size: { i: rows, j: cols }, maxDepth });
      case 'is':
        return array(product, { project: 'j', size: { k: rows, i: cols } });
    }
  },
});
