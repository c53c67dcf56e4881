import { count, itemAt, lazily, plural, product, UsageError } from '../base/index.js';
import { placeOf, type Matrix } from './matrix.js';
import { toReal } from './number.js';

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

/** A tensor of more than two axes may come without its last, which is then 1, and also without its first ones. */
export function withAxes(matrix: Matrix, axes: number): Matrix {
  const { shape, given = shape } = matrix;
  const lacking = axes > 2 ? axes - shape.length : 0;
  return lacking > 0 ? { ...matrix, given, shape: [...count(lacking - 1).map(() => 1), ...shape, 1] } : matrix;
}

/** Of so many values that read the same backwards, the half that a core takes. They may be given whole, or as that half. */
export function firstHalf(matrix: Matrix, length: number): Matrix {
  const [{ source, values, shape, given = shape }, half] = [matrix, Math.ceil(length / 2)];
  if (![half, length].includes(values.length) || !shape.includes(values.length))
    throw new UsageError(
      `${source} has ${shape.join('×')} values, and needs ${length} that are symmetric, or the first ${half} of those.`,
    );
  const valueAt = (place: number): number => toReal(itemAt(values, place));
  const odd =
    values.length > half ? count(half).find((place) => valueAt(place) !== valueAt(length - 1 - place)) : undefined;
  if (odd !== undefined)
    throw new UsageError(
      `${placeOf(matrix, odd)}: ${valueAt(odd)} is not its mirror image, ${valueAt(length - 1 - odd)}, so these ${length} values are not symmetric.\n` +
        'If they are the first half, give the core the length of the whole.',
    );
  return { ...matrix, given, shape: [half], values: lazily(half, (place) => itemAt(values, place)) };
}
