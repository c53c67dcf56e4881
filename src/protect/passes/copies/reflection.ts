import { at, gcdOf, get, normalOf, parameter } from '../../../base/index.js';
import type { Refusal } from '../../../design/index.js';
import { dot, pointText, type Point } from '../../../kernel/index.js';
import type { SpaceTime } from '../../../mapping/index.js';
import type { Product } from './product.js';

/** An array in which each column of PEs computes one column of results, so it can be mirrored. */
export interface Reflection {
  readonly product: Product;
  readonly columns: number;
  readonly columnOf: (point: Point) => number;
  readonly rowOf: (point: Point) => number;
  /** The later half of the columns waits for `gap`, while the other copy's earlier half has their PEs. */
  readonly timeOf: (point: Point, gap: number) => number;
  /** Columns that mirror each other share a voter. */
  readonly pairOf: (point: Point) => number;
}

export const BASE_PARAMETER = parameter.choice(['baseline', 'm6'], {
  about: "Esonu's mapping to start from, in place of the design's own",
});

// prettier-ignore
/** By row, column and depth. */
export const ESONU = {
  baseline: [[1, 1, 1], [0, 1, 1], [0, 0, 1]],
  m6: [[2, 1, 1], [0, 1, 0], [1, 0, 1]],
} as const;

export function transformOf({ axes }: Product, [schedule = [], ...space]: readonly Point[]): SpaceTime {
  const byIndex = (row: Point): number[] => row.map((_, index) => at(row, axes.indexOf(index)));
  return { schedule: byIndex(schedule), space: space.map(byIndex) };
}

export function reflectionOf(product: Product, base: keyof typeof ESONU | undefined): Reflection | Refusal {
  const { kernel, size, axes } = product;
  const transform = base === undefined ? product.transform : transformOf(product, ESONU[base]);
  const hint = "Use -p base=baseline or -p base=m6 for one of Esonu's";
  if (transform?.space.length !== 2 || dot(transform.schedule, normalOf(transform.space)) === 0)
    return `its mapping is no plane of PEs. ${hint}`;
  const direction = normalOf(transform.space).map((part, _, all) => part / gcdOf(all) || 0);
  const axis = [axes[1], axes[0]].find((free) => direction[free] === 0);
  if (axis === undefined)
    return `it is projected along ${pointText(direction)}, so no column of PEs keeps to one column of results. ${hint}`;

  const across = normalOf([direction, direction.map((_, index) => Number(index === axis))]);
  const sign = Math.sign(across.findLast((part) => part !== 0) ?? 1);
  const columns = get(size, at(kernel.indices, axis));
  const columnOf = (point: Point): number => at(point, axis);
  const isLate = (point: Point): boolean =>
    columnOf(point) >= Math.ceil(columns / 2) === at(transform.schedule, axis) >= 0;
  return {
    product,
    columns,
    columnOf,
    rowOf: (point) => sign * dot(across, point),
    timeOf: (point, gap) => dot(transform.schedule, point) + (isLate(point) ? gap : 0),
    pairOf: (point) => Math.min(columnOf(point), columns - 1 - columnOf(point)),
  };
}

/** The column and the unit of a point, as it stands or mirrored. A middle column is its own mirror, and has two units. */
export function mirroredSite({ columns, columnOf }: Reflection, point: Point, isMirrored: boolean): [number, number] {
  const [column, opposite] = [columnOf(point), columns - 1 - columnOf(point)];
  return isMirrored ? [opposite, Number(column === opposite)] : [column, 0];
}
