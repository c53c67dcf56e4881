import { cholesky, faddeev, lu, qr, solve } from '../../src/index.js';

export const FACTORISATIONS = { lu, solve, faddeev, cholesky, qr };

const grid = (rows, columns, value) =>
  Array.from({ length: rows }, (_, i) => Array.from({ length: columns }, (_, j) => value(i, j)));

/** Entries that are uniform from -`scale` to `scale`. A symmetric block is the Gram matrix of twice as many rows, over n. */
export function randomInputs({ kernel, size }, random, scale = 1) {
  const uniform = (rows, columns) => grid(rows, columns, () => random.word() / 2 ** 31 - 1);
  const gram = (n) => {
    const rows = uniform(2 * n, n);
    return grid(n, n, (i, j) => rows.reduce((sum, row) => sum + row[i] * row[j], 0) / n);
  };
  const blocks = kernel.fillings.flatMap(({ input, rows, columns }) => {
    if (input === undefined) return [];
    const block = kernel.symmetric ? gram(size[rows]) : uniform(size[rows], size[columns]);
    return [[input, block.map((row) => row.map((value) => value * scale))]];
  });
  return Object.fromEntries(blocks);
}
