import { array, bitsFor, family, input, kernel, output, parameter, UsageError } from '../language.js';
import type { Design } from '../language.js';
import { BITS, DEFAULT_DEPTH, DEPTH, EXTENT, integer, pipeline, signed, width } from './operands.js';

export const matmul = family({
  name: 'matmul',
  about: 'The matrix product C = A B.',
  parameters: {
    rows: parameter.integer({ ...EXTENT, default: 4, about: 'Rows of PEs' }),
    cols: parameter.integer({ ...EXTENT, default: 4, about: 'Columns of PEs' }),
    dataflow: parameter.choice(['ws', 'os', 'is', 'row'], {
      default: 'ws',
      about: 'What stays in the PEs: B, C, A, or one row of C, whatever rows is',
    }),
    width,
    signed,
    aWidth: parameter.integer({ ...BITS, about: 'Bits in A, if not width' }),
    bWidth: parameter.integer({ ...BITS, about: 'Bits in B, if not width' }),
    aSigned: parameter.flag({ about: 'The sign of A, if not signed' }),
    bSigned: parameter.flag({ about: 'The sign of B, if not signed' }),
    acc: parameter.integer({ min: 1, max: 256, about: 'Bits in C. The default cannot overflow; a narrower sum wraps' }),
    maxDepth: parameter.integer({ ...DEPTH, about: `Longest os or row packet, ${DEFAULT_DEPTH} by default` }),
    keepB: parameter.flag({ default: false, about: 'For ws: a tuser bit on A that keeps B for the next packet' }),
    pipeline,
  },
  build: ({ rows, cols, dataflow, width, signed, keepB, pipeline, ...given }): Design => {
    const holdsSums = dataflow === 'os' || dataflow === 'row';
    if (keepB && dataflow !== 'ws') throw new UsageError(`keepB is for ws, where B is held, and not for ${dataflow}.`);
    if (given.maxDepth !== undefined && !holdsSums) {
      throw new UsageError(`maxDepth is for os and row. A ${dataflow} packet may have any length.`);
    }
    const { aWidth = width, bWidth = width, aSigned = signed, bSigned = signed, maxDepth = DEFAULT_DEPTH } = given;
    const { acc = aWidth + bWidth + bitsFor(holdsSums ? maxDepth : rows) } = given;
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
        return array(product, { project: 'i', size: { k: rows, j: cols }, keep: keepB, pipeline });
      case 'os':
        return array(product, { project: 'k', size: { i: rows, j: cols }, maxDepth, pipeline });
      case 'is':
        return array(product, { project: 'j', size: { k: rows, i: cols }, pipeline });
      case 'row':
        return array(product, { project: 'k', size: { i: 1, j: cols }, broadcast: 'j', maxDepth, pipeline });
    }
  },
});
