import { array, bitsFor, family, input, kernel, parameter, UsageError } from '../language.js';
import type { Design } from '../language.js';
import { FLOATS, floatSum } from './float-sum.js';
import { linearProduct } from './linear-product.js';
import {
  BITS,
  DEFAULT_DEPTH,
  DEPTH,
  EXTENT,
  fixedPoint,
  flow,
  formatsIn,
  frac,
  FRACTION,
  pack,
  pipeline,
  signed,
  width,
} from './operands.js';
import { fixedSum } from './product-sum.js';
import { accumulationOf, finishingIn, REQUANTISE, requantised } from './requantise.js';

/** Kung and Leiserson's array: the projection along (1, 1, 1). */
// prettier-ignore
const HEXAGONAL = { schedule: [1, 1, 1], space: [[1, 0, -1], [0, 1, -1]] };

const OF_EACH_MATRIX = ['aWidth', 'bWidth', 'aFrac', 'bFrac', 'aSigned', 'bSigned', 'acc'] as const;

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
    ...FLOATS,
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
    const terms = holdsSums ? maxDepth : isFixed ? depth : rows;
    const { acc = aWidth + bWidth + bitsFor(terms) } = given;
    const { aFrac = frac, bFrac = frac } = given;
    const types = {
      left: fixedPoint(aWidth, aSigned, aFrac),
      right: fixedPoint(bWidth, bSigned, bFrac),
      total: fixedPoint(acc, aSigned || bSigned, aFrac + bFrac),
    };
    const floats = floatSum(
      'c',
      given,
      { depth: terms, accumulate: accumulationOf(given) },
      {
        ...formatsIn({ width, frac, signed }),
        ...Object.fromEntries(OF_EACH_MATRIX.map((key) => [key, given[key] !== undefined])),
        ...finishingIn(given),
        pack: pack > 1,
      },
    );
    const isRounded = floats !== undefined && given.sum !== 'exact';
    if (isRounded && holdsSums && (given.resume === true || given.maxDepth !== undefined))
      throw new UsageError(
        `a rounded sum in ${dataflow} takes a packet of any length, and needs no ${given.resume ? 'resume' : 'maxDepth'}.`,
      );
    // Only a width that the user chose may wrap.
    const sum = floats ?? fixedSum('c', types, given.acc !== undefined);
    const longest = isRounded ? {} : { maxDepth };
    const product = kernel('matmul', {
      about: 'The matrix product: c[i][j] is the sum over k of a[i][k] * b[k][j].',
      indices: ['i', 'j', 'k'],
      streams: {
        a: input(sum.left, { along: 'j' }),
        b: input(sum.right, { along: 'i' }),
        ...sum.streams({ along: 'k' }),
      },
      cell: (values) => sum.step(values.a, values.b, values),
    });
    const shared = { pipeline, depth, pack: pack as 1 | 2, flow };
    const arrays: Record<typeof dataflow, () => Design> = {
      ws: () => array(product, { project: 'i', size: { k: rows, j: cols }, keep: keepB, ...shared }),
      os: () => array(product, { project: 'k', size: { i: rows, j: cols }, ...longest, ...shared }),
      is: () => array(product, { project: 'j', size: { k: rows, i: cols }, ...shared }),
      row: () => array(product, { project: 'k', size: { i: 1, j: cols }, broadcast: 'j', ...longest, ...shared }),
      hex: () => array(product, { ...HEXAGONAL, size: { i: rows, j: cols, k: depth }, pipeline }),
      linear: () => linearProduct(product, sum, { rows, cols, depth, pipeline }),
    };
    return floats ? floats.finish(arrays[dataflow]()) : requantised(arrays[dataflow](), given, types.total, 'j');
  },
});
