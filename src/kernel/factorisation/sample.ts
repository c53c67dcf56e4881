import { at, count, get, type Dictionary, type Random } from '../../base/index.js';
import { bitsFor } from '../../hdl/index.js';
import type { Tensor } from '../tensor.js';
import { factor } from './golden.js';
import type { Sized } from './sized.js';

// Fewer random bits than this would leave the update little to do.
const LEAST_BITS = 2;

/** The first block's diagonal outweighs the rest of its row, unless `least` bits are too many for that. */
function dominant({ kernel, size }: Sized, random: Random, least: number): Dictionary<Tensor> {
  const { type, rows, columns, fillings, symmetric, cells } = kernel;
  const signed = (bits: number): bigint => (bits < 1 ? 0n : BigInt.asIntN(bits, random.bits(bits)));
  const entries = fillings.flatMap(({ input, ...place }) => {
    if (input === undefined) return [];
    const [height, width] = [get(size, place.rows), get(size, place.columns)];
    const isFirst = place.rows === rows[0] && place.columns === columns[0];
    // The sum of a row stays within a half, and that of a column of another block within 1.
    const bits = Math.max(least, type.frac + (isFirst ? 0 : 1) - bitsFor(Math.max(height, width)));
    const matrix = count(height).map(() => count(width).map(() => signed(bits)));
    matrix.forEach((row, index) => {
      if (!isFirst || index >= width) return;
      row[index] = (1n << BigInt(type.frac)) + signed(type.frac - 1);
      if (symmetric) for (const column of count(index)) row[column] = at(at(matrix, column), index);
    });
    const order = matrix.map((row) => ({ row, place: isFirst && cells.pivots && !symmetric ? random.word() : 0 }));
    const values = order.sort((left, right) => left.place - right.place).flatMap(({ row }) => row);
    return [[input, { shape: [height, width], values }] as const];
  });
  return Object.fromEntries(entries);
}

/** Random inputs that factor well, as most random bits do not. Where the kernel pivots, the rows are shuffled. */
export function wellConditioned(sized: Sized, random: Random): Dictionary<Tensor> {
  const inputs = dominant(sized, random, LEAST_BITS);
  const isCoarse = sized.kernel.type.frac < bitsFor(Math.max(...Object.values(sized.size))) + LEAST_BITS;
  return isCoarse && factor(sized, inputs).exceptions.length > 0 ? dominant(sized, random, 0) : inputs;
}
