import { at, count, product } from '../base/index.js';
import { checkedMap, requireSize, type FaultMap, type Place, type Size } from './fault-map.js';
import { Host, type Region } from './host.js';
import { Matching } from './matching.js';

export interface Remapping {
  readonly size: Size;
  /** The host's cell for each row and column of the array. */
  readonly places: readonly (readonly Place[])[];
  /** At 0 no PE left its home. At 1 each had Youn and Singh's four cells to choose from, and each further step adds a ring. */
  readonly radius: number;
  /** Between neighbours of the array, in steps along the host's rows and columns. */
  readonly longestLink: number;
}

// How many sizes of region are tried, and how far and how often a PE is moved afterwards to shorten its links.
const [REGIONS, NUDGE, PASSES] = [3, 2, 12];

/** Spreads the PEs evenly over a region. With at most one spare row and column, that leaves them side by side. */
function homesIn(host: Host, { corner, size: span }: Region, [rows, columns]: Size): number[] {
  return count(rows * columns).map((pe) =>
    host.cellAt([
      corner[0] + Math.floor((Math.floor(pe / columns) * span[0]) / rows),
      corner[1] + Math.floor(((pe % columns) * span[1]) / columns),
    ]),
  );
}

function neighboursIn([rows, columns]: Size): number[][] {
  return count(rows * columns).map((pe) =>
    [pe - columns, pe + columns, pe % columns > 0 ? pe - 1 : -1, (pe + 1) % columns > 0 ? pe + 1 : -1].filter(
      (other) => other >= 0 && other < rows * columns,
    ),
  );
}

/** Moves and swaps PEs while that helps. Lengths count to the fourth power, so that the longest go first. */
function shorten(
  host: Host,
  matching: Matching,
  neighbours: readonly (readonly number[])[],
  allows: (pe: number, cell: number) => boolean,
): void {
  const strain = (pe: number | undefined): number =>
    pe === undefined
      ? 0
      : at(neighbours, pe).reduce((sum, to) => sum + host.distance(matching.cellOf(pe), matching.cellOf(to)) ** 4, 0);
  const tryMove = (pe: number, cell: number): boolean => {
    const [left, other] = [matching.cellOf(pe), matching.nodeIn(cell)];
    if (!allows(pe, cell) || (other !== undefined && !allows(other, left))) return false;
    const before = strain(pe) + strain(other);
    matching.exchange(pe, cell);
    if (strain(pe) + strain(other) < before) return true;
    matching.exchange(pe, left);
    return false;
  };
  let unsettled = new Set(neighbours.keys());
  for (let pass = 0; pass < PASSES; pass++) {
    const disturbed = new Set<number>();
    for (const pe of unsettled) {
      if (strain(pe) === at(neighbours, pe).length) continue;
      for (const cell of host.workingNear(matching.cellOf(pe), NUDGE, NUDGE)) {
        const other = matching.nodeIn(cell) ?? pe;
        if (!tryMove(pe, cell)) continue;
        for (const near of [pe, other, ...at(neighbours, pe), ...at(neighbours, other)]) disturbed.add(near);
      }
    }
    unsettled = disturbed;
  }
}

function matchIn(host: Host, region: Region, size: Size): Remapping {
  const [homes, neighbours] = [homesIn(host, region, size), neighboursIn(size)];
  const matching = new Matching(homes.length, product(host.size));
  const displaced = count(homes.length).filter((pe) => !host.works(at(homes, pe)));
  for (const [pe, home] of homes.entries()) if (host.works(home)) matching.exchange(pe, home);

  let radius = Math.min(1, displaced.length);
  const candidates = (pe: number): number[] => host.workingNear(at(homes, pe), radius - 1, radius);
  for (const pe of displaced) while (!matching.place(pe, candidates)) radius++;
  shorten(host, matching, neighbours, (pe, cell) => {
    const home = host.placeOf(at(homes, pe));
    return host
      .placeOf(cell)
      .every((value, axis) => value > at(home, axis) - radius && value <= at(home, axis) + radius);
  });

  const lengths = neighbours.flatMap((ends, pe) =>
    ends.map((to) => host.distance(matching.cellOf(pe), matching.cellOf(to))),
  );
  const [rows, columns] = size;
  return {
    size,
    places: count(rows).map((row) => count(columns).map((pe) => host.placeOf(matching.cellOf(row * columns + pe)))),
    radius,
    longestLink: lengths.reduce((longest, length) => Math.max(longest, length), 0),
  };
}

/** The smallest parts of the host that have enough working cells. An array that is spread further has longer links. */
function regionsFor(host: Host, size: Size): Region[] {
  const regions: Region[] = [];
  const slack = Math.max(host.size[0] - size[0], host.size[1] - size[1]);
  for (let spare = 0; spare <= slack && regions.length < REGIONS; spare++) {
    const region = host.soundest([Math.min(host.size[0], size[0] + spare), Math.min(host.size[1], size[1] + spare)]);
    if (product(region.size) - region.faults < product(size)) continue;
    if (spare === 0) return [region];
    regions.push(region);
  }
  return regions;
}

/** Youn and Singh's matching, widened until every PE has a cell. Undefined if the host is smaller, or too few cells work. */
export function remapAround(map: FaultMap, size: Size): Remapping | undefined {
  const host = new Host(checkedMap(map));
  const [rows, columns] = requireSize(size, 'the array', Infinity);
  if (rows > host.size[0] || columns > host.size[1]) return undefined;
  return regionsFor(host, size)
    .map((region) => matchIn(host, region, size))
    .sort((left, right) => left.longestLink - right.longestLink)[0];
}

/** The array with the most PEs that the host can hold within `limit`; of two such, the squarer. */
export function largestFit(map: FaultMap, limit: Size): Size | undefined {
  const working = product(map.size) - checkedMap(map).faulty.length;
  const skew = ([rows, columns]: Size): number => Math.abs(rows - columns);
  return count(Math.min(limit[0], map.size[0], working))
    .map((row): Size => [row + 1, Math.min(limit[1], map.size[1], Math.floor(working / (row + 1)))])
    .sort((left, right) => product(right) - product(left) || skew(left) - skew(right))[0];
}
