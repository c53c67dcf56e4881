import { array, bitsFor, family, input, kernel, output, parameter, UsageError } from '../language.js';
import type { Design, Value } from '../language.js';
import { linearProduct } from './linear-product.js';
import {
  BITS,
  DEFAULT_DEPTH,
  DEPTH,
  EXTENT,
  fixedPoint,
  flow,
  frac,
  FRACTION,
  pack,
  pipeline,
  signed,
  width,
} from './operands.js';
import { REQUANTISE, requantised } from './requantise.js';

/** Kung and Leiserson's array: the projection along (1, 1, 1). */
// prettier-ignore
const HEXAGONAL = { schedule: [1, 1, 1], space: [[1, 0, -1], [0, 1, -1]] };

export const matmul = family({
  name: 'matmul',
  about: 'The matrix product C = A B.',
  parameters: {
    rows: parameter.integer({ ...EXTENT, default: 4, about: 'Rows of PEs; for hex and linear, of C' }),
    cols: parameter.integer({ ...EXTENT, default: 4, about: 'Columns of PEs; for hex and linear, of C' }),
    depth: parameter.integer({
      ...EXTENT,
      about: 'The third extent, where a mapping or a scheme fixes all three; rows by default',
    }),
    dataflow: parameter.choice(['ws', 'os', 'is', 'row', 'hex', 'linear'], {
      default: 'ws',
      about: 'What stays in the PEs: B, C, A, one row of C whatever rows is, nothing, or C in a line of PEs',
    }),
    width,
    frac,
    signed,
    aWidth: parameter.integer({ ...BITS, about: 'Bits in A, if not width' }),
    bWidth: parameter.integer({ ...BITS, about: 'Bits in B, if not width' }),
    aFrac: parameter.integer({ ...FRACTION, about: 'Fraction bits in A, if not frac' }),
    bFrac: parameter.integer({ ...FRACTION, about: 'Fraction bits in B, if not frac' }),
    aSigned: parameter.flag({ about: 'The sign of A, if not signed' }),
    bSigned: parameter.flag({ about: 'The sign of B, if not signed' }),
    acc: parameter.integer({ min: 1, max: 256, about: 'Bits in C. The default cannot overflow; a narrower sum wraps' }),
    maxDepth: parameter.integer({ ...DEPTH, about: `Longest os or row packet, ${DEFAULT_DEPTH} by default` }),
    keepB: parameter.flag({ default: false, about: 'For ws: a tuser bit on A that keeps B for the next packet' }),
    pipeline,
    pack,
    flow,
    ...REQUANTISE,
  },
  build: ({
    rows,
    cols,
    depth = rows,
    dataflow,
    width,
    frac,
    signed,
    keepB,
    pipeline,
    pack,
    flow,
    ...given
  }): Design => {
    const holdsSums = dataflow === 'os' || dataflow === 'row';
    const isFixed = dataflow === 'hex' || dataflow === 'linear';

    if (keepB && dataflow !== 'ws') throw new UsageError(`keepB is for ws, where B is held, and not for ${dataflow}.`);
    if (given.maxDepth !== undefined && !holdsSums) {
      throw new UsageError(
        `maxDepth is for os and row. A ${dataflow} packet ${isFixed ? 'has a set length' : 'may have any length'}.`,
      );
    }
    if (isFixed && (pack > 1 || flow !== 'stall'))
      throw new UsageError(`${pack > 1 ? 'pack' : 'flow'} is for ws, os, is and row, and not for ${dataflow}.`);
    const { aWidth = width, bWidth = width, aSigned = signed, bSigned = signed, maxDepth = DEFAULT_DEPTH } = given;
    const { acc = aWidth + bWidth + bitsFor(holdsSums ? maxDepth : isFixed ? depth : rows) } = given;
    const { aFrac = frac, bFrac = frac } = given;
    const types = {
      a: fixedPoint(aWidth, aSigned, aFrac),
      b: fixedPoint(bWidth, bSigned, bFrac),
      c: fixedPoint(acc, aSigned || bSigned, aFrac + bFrac),
    };
    // Only a width that the user chose may wrap. The default must pass the proof that it cannot overflow.
    const step = (a: Value, b: Value, c: Value): Value =>
      given.acc === undefined ? c.add(a.mul(b)) : c.add(a.mul(b)).wrap(types.c);
    const product = kernel('matmul', {
      about: 'The matrix product: c[i][j] is the sum over k of a[i][k] * b[k][j].',
      indices: ['i', 'j', 'k'],
      streams: {
        a: input(types.a, { along: 'j' }),
        b: input(types.b, { along: 'i' }),
        c: output(types.c, { along: 'k', init: 0 }),
      },
      cell: ({ a, b, c }) => ({ c: step(a, b, c) }),
    });
    const shared = { pipeline, depth, pack: pack as 1 | 2, flow };
    const arrays: Record<typeof dataflow, () => Design> = {
      ws: () => array(product, { project: 'i', size: { k: rows, j: cols }, keep: keepB, ...shared }),
      os: () => array(product, { project: 'k', size: { i: rows, j: cols }, maxDepth, ...shared }),
      is: () => array(product, { project: 'j', size: { k: rows, i: cols }, ...shared }),
      row: () => array(product, { project: 'k', size: { i: 1, j: cols }, broadcast: 'j', maxDepth, ...shared }),
      hex: () => array(product, { ...HEXAGONAL, size: { i: rows, j: cols, k: depth }, pipeline }),
      linear: () => linearProduct({ kernel: product, types, step }, { rows, cols, depth, pipeline }),
    };
    return requantised(arrays[dataflow](), given, types.c, 'j');
  },
});
