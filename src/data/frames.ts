import { count, itemAt, lazily, plural, product, UsageError } from '../base/index.js';
import type { Matrix } from './matrix.js';

/** Each row as a vector that still knows its place in the file. A single column is one frame. */
export function framesOf(matrix: Matrix): Matrix[] {
  const { shape, given = shape, values, lines } = matrix;
  const [rows = 1, columns = 1] = shape;
  if (rows === 1 || columns === 1) return [{ ...matrix, shape: [values.length], given }];
  return count(rows).map((row) => ({
    ...matrix,
    shape: [columns],
    given: [1, columns],
    lines: [lines?.at(row) ?? row + 1],
    values: lazily(columns, (column) => itemAt(values, row * columns + column)),
  }));
}

/** A frame as the matrix that a stream carries. */
export function folded(frame: Matrix, shape: readonly number[]): Matrix {
  const { source, values } = frame;
  if (values.length === product(shape)) return { ...frame, shape };
  throw new UsageError(
    `${source} has frames of ${plural(values.length, 'value')}, and the core takes ${product(shape)}.`,
  );
}
