import { at, product } from '../../base/collections.js';
import { misuse } from '../../base/origin.js';
import { quote } from '../../base/words.js';
import { pointText } from '../../kernel/domain.js';
import type { Domain, Point } from '../../kernel/domain.js';
import { dot } from '../../kernel/tensor.js';
import { MAX_CELLS } from '../common.js';
import type { BlockMapping } from './transform.js';

/** When and where each point runs, by its number in the domain. Times and sites count from 0. */
export interface Placement {
  /** The points, earliest first. */
  readonly order: readonly number[];
  readonly timeOf: (id: number) => number;
  /** Which of `sites` it has. */
  readonly peOf: (id: number) => number;
  readonly sites: readonly Point[];
  /** Whether any PE serves several sites of the transform. */
  readonly isPartitioned: boolean;
}

function boundsOf(domain: Domain, row: readonly number[]): { readonly least: number; readonly extent: number } {
  let [least, most] = [Infinity, -Infinity];
  domain.forEach((point) => {
    least = Math.min(least, dot(row, point));
    most = Math.max(most, dot(row, point));
  });
  return { least, extent: most - least + 1 };
}

function requireNoCollision(domain: Domain, { order, timeOf, peOf }: Placement, { transform }: BlockMapping): void {
  const latest = new Map<number, number>();
  for (const id of order) {
    const earlier = latest.get(peOf(id));
    if (earlier !== undefined && timeOf(earlier) === timeOf(id)) {
      const point = domain.pointAt(id);
      const site = transform.space.map((row) => dot(row, point));
      throw misuse(
        `points ${pointText(domain.pointAt(earlier))} and ${pointText(point)} collide: ` +
          `both run in cycle ${dot(transform.schedule, point)} on the PE at ${pointText(site)}.`,
      );
    }
    latest.set(peOf(id), id);
  }
}

/**
 * A partition gives each PE a block of neighbouring sites, and stretches each cycle into one for each of those. That
 * keeps every dependence, whichever way it points, so it suits any transform.
 */
export function place(domain: Domain, mapping: BlockMapping): Placement {
  const { transform, pes, kernel } = mapping;
  const start = boundsOf(domain, transform.schedule).least;
  if (start === Infinity) throw misuse(`the domain of ${quote(kernel.name)} has no point at these sizes.`);
  const axes = transform.space.map((row, axis) => {
    const { least, extent } = boundsOf(domain, row);
    return { row, least, block: Math.ceil(extent / (pes?.[axis] ?? extent)) };
  });

  const [times, numbers] = [new Float64Array(domain.size), new Int32Array(domain.size)];
  const [order, sites, numbered] = [new Array<number>(), new Array<Point>(), new Map<string, number>()];
  domain.forEach((point, id) => {
    const virtual = axes.map(({ row, least }) => dot(row, point) - least);
    const site = axes.map(({ block }, axis) => Math.floor(at(virtual, axis) / block));
    const number = numbered.get(site.join()) ?? sites.push(site) - 1;
    numbered.set(site.join(), number);
    numbers[id] = number;
    times[id] = axes.reduce(
      (time, { block }, axis) => time * block + (at(virtual, axis) % block),
      dot(transform.schedule, point) - start,
    );
    order.push(id);
  });
  if (sites.length > MAX_CELLS) {
    throw misuse(
      `an array may have at most ${MAX_CELLS} PEs, and this one has ${sites.length}. Partition it with pes.`,
    );
  }
  const timeOf = (id: number): number => times[id] ?? 0;
  const placement = {
    order: order.sort((left, right) => timeOf(left) - timeOf(right)),
    timeOf,
    peOf: (id: number): number => numbers[id] ?? 0,
    sites,
    isPartitioned: product(axes.map(({ block }) => block)) > 1,
  };
  requireNoCollision(domain, placement, mapping);
  return placement;
}
