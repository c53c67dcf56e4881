import { at, get, product, type Dictionary } from '../base/index.js';

/** Stored integers in row-major order. */
export interface Tensor {
  readonly shape: readonly number[];
  readonly values: readonly bigint[];
}

/** How far each index runs. */
export type Extents = Dictionary<number>;

export function shapeOf(subscripts: readonly string[], extents: Extents): number[] {
  return subscripts.map((index) => get(extents, index));
}

/** How far apart in a tensor's values two neighbours along each of `indices` are: 0 if it has no such subscript. */
export function stridesOf(indices: readonly string[], subscripts: readonly string[], extents: Extents): number[] {
  return indices.map((index) =>
    subscripts.includes(index) ? product(shapeOf(subscripts.slice(subscripts.indexOf(index) + 1), extents)) : 0,
  );
}

export function dot(left: readonly number[], right: readonly number[]): number {
  let sum = 0;
  for (let position = 0; position < left.length; position++) sum += (left[position] ?? 0) * at(right, position);
  return sum;
}

/** Visits every point of a box, the last coordinate changing fastest. The point is reused between visits. */
export function forEachPoint(shape: readonly number[], visit: (point: readonly number[]) => void): void {
  const point = shape.map(() => 0);
  for (let left = product(shape); left > 0; left--) {
    visit(point);
    for (let axis = shape.length - 1; axis >= 0; axis--) {
      const next = (point[axis] ?? 0) + 1;
      point[axis] = next === shape[axis] ? 0 : next;
      if (point[axis] !== 0) break;
    }
  }
}

/** The point of a box that has this place in row-major order. */
export function pointIn(shape: readonly number[], place: number): number[] {
  const point = new Array<number>(shape.length);
  for (let axis = shape.length - 1, rest = place; axis >= 0; axis--) {
    point[axis] = rest % at(shape, axis);
    rest = Math.floor(rest / at(shape, axis));
  }
  return point;
}
