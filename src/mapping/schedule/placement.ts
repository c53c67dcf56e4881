import { at, cached, misuse, product, quote } from '../../base/index.js';
import { dot, pointText, type Domain, type Point } from '../../kernel/index.js';
import { MAX_CELLS, type SpaceTime } from '../common.js';
import type { FixedMapping, Slot } from './transform.js';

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
  /** Whether the transform alone gives the times and sites, so that a line can be followed past its ends. */
  readonly isLinear: boolean;
}

export function slotUnder({ schedule, space }: SpaceTime, point: Point): Slot {
  return { time: dot(schedule, point), site: space.map((row) => dot(row, point)) };
}

/** Of the time, and then of each coordinate of the site. */
function boundsOf(domain: Domain, slotOf: (point: Point) => Slot): { least: number; most: number }[] {
  const bounds: { least: number; most: number }[] = [];
  domain.forEach((point) => {
    const { time, site } = slotOf(point);
    for (let axis = 0; axis <= site.length; axis++) {
      const value = axis === 0 ? time : at(site, axis - 1);
      const bound = (bounds[axis] ??= { least: value, most: value });
      [bound.least, bound.most] = [Math.min(bound.least, value), Math.max(bound.most, value)];
    }
  });
  return bounds;
}

function requireNoCollision(domain: Domain, { order, timeOf, peOf }: Placement, slotOf: (point: Point) => Slot): void {
  const latest = new Map<number, number>();
  for (const id of order) {
    const earlier = latest.get(peOf(id));
    if (earlier !== undefined && timeOf(earlier) === timeOf(id)) {
      const point = domain.pointAt(id);
      const { time, site } = slotOf(point);
      throw misuse(
        `points ${pointText(domain.pointAt(earlier))} and ${pointText(point)} collide: ` +
          `both run in cycle ${time} on the PE at ${pointText(site)}.`,
      );
    }
    latest.set(peOf(id), id);
  }
}

/**
 * A partition gives each PE a block of neighbouring sites, and stretches each cycle into one for each of those. That
 * keeps every dependence, whichever way it points, so it suits any transform.
 */
export function place(domain: Domain, mapping: FixedMapping): Placement {
  const { transform, pes, kernel, copies } = mapping;
  const slotOf = copies?.slotOf ?? ((point: Point): Slot => slotUnder(transform, point));
  const [ofTime, ...ofSite] = boundsOf(domain, slotOf);
  if (!ofTime) throw misuse(`the domain of ${quote(kernel.name)} has no point at these sizes.`);
  const axes = ofSite.map(({ least, most }, axis) => ({
    least,
    block: Math.ceil((most - least + 1) / (pes?.[axis] ?? most - least + 1)),
  }));

  const [times, numbers] = [new Float64Array(domain.size), new Int32Array(domain.size)];
  const [order, sites, numbered] = [new Array<number>(), new Array<Point>(), new Map<string, number>()];
  domain.forEach((point, id) => {
    const slot = slotOf(point);
    const virtual = axes.map(({ least }, axis) => at(slot.site, axis) - least);
    const site = axes.map(({ block }, axis) => Math.floor(at(virtual, axis) / block));
    numbers[id] = cached(numbered, site.join(), () => sites.push(site) - 1);
    times[id] = axes.reduce(
      (time, { block }, axis) => time * block + (at(virtual, axis) % block),
      slot.time - ofTime.least,
    );
    order.push(id);
  });
  if (sites.length > MAX_CELLS) {
    throw misuse(
      `an array may have at most ${MAX_CELLS} PEs, and this one has ${sites.length}. Partition it with pes.`,
    );
  }
  const timeOf = (id: number): number => times[id] ?? 0;
  const isPartitioned = product(axes.map(({ block }) => block)) > 1;
  const placement = {
    order: order.sort((left, right) => timeOf(left) - timeOf(right)),
    timeOf,
    peOf: (id: number): number => numbers[id] ?? 0,
    sites,
    isPartitioned,
    isLinear: !isPartitioned && !copies?.slotOf,
  };
  requireNoCollision(domain, placement, slotOf);
  return placement;
}
