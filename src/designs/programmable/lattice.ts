import { facing, isPe, PORTS, STEPS, type Port } from './instructions.js';

export interface Size {
  readonly rows: number;
  readonly cols: number;
}

/** Leaving the element at a row and a column by a port. */
export interface Hop {
  readonly row: number;
  readonly column: number;
  readonly port: Port;
}

/** The same link, from its other end. That is off the lattice for a lane. */
export function reversed({ row, column, port }: Hop): Hop {
  return { row: row + STEPS[port][0], column: column + STEPS[port][1], port: facing(port) };
}

/** What sharing a link costs a route, against 1 for a free link. */
export const CONFLICT = 8;

/** The links between a fabric's elements, and how many routes use each. A router can join any two pairs of ports. */
export class Lattice {
  readonly height: number;
  readonly width: number;
  readonly #users: Int32Array;
  /** Uses of links beyond the one that each has room for. */
  conflicts = 0;

  constructor({ rows, cols }: Size) {
    [this.height, this.width] = [2 * rows - 1, 2 * cols - 1];
    this.#users = new Int32Array((2 * this.height + 1) * (2 * this.width + 1));
  }

  has({ row, column }: Hop): boolean {
    return row >= 0 && column >= 0 && row < this.height && column < this.width;
  }

  /** The lane of a link that crosses the edge. */
  laneOf({ row, column, port }: Hop): number {
    return port % 2 === 0 ? row : this.height + column;
  }

  /** A link is known by its midpoint, so it is the same from both ends. */
  linkOf({ row, column, port }: Hop): number {
    return (2 * row + STEPS[port][0] + 1) * (2 * this.width + 1) + 2 * column + STEPS[port][1] + 1;
  }

  usersOf(hop: Hop): number {
    return this.#users[this.linkOf(hop)] ?? 0;
  }

  use(route: readonly Hop[], change: 1 | -1): void {
    for (const hop of route) {
      const before = this.usersOf(hop);
      this.#users[this.linkOf(hop)] = before + change;
      this.conflicts += Math.max(0, before + change - 1) - Math.max(0, before - 1);
    }
  }

  /** The cheapest way through routers from a PE's port, by Dijkstra's method. It is empty if there is none. */
  route(start: Hop, isLast: (hop: Hop) => boolean): Hop[] {
    type Trail = { readonly hop: Hop; readonly before?: Trail };
    const [byCost, reached] = [[[{ hop: start }]] as (Trail[] | undefined)[], new Set<number>()];
    for (let cost = 0; cost < byCost.length; cost++) {
      for (const trail of byCost[cost] ?? []) {
        const hops = (end?: Trail): Hop[] => (end ? [...hops(end.before), end.hop] : []);
        if (isLast(trail.hop)) return hops(trail);
        const arrival = reversed(trail.hop);
        const { row, column } = arrival;
        if (!this.has(arrival) || isPe(row, column) || reached.has(row * this.width + column)) continue;
        reached.add(row * this.width + column);
        for (const port of PORTS) {
          const hop = { row, column, port };
          if (port !== arrival.port)
            (byCost[cost + 1 + CONFLICT * this.usersOf(hop)] ??= []).push({ hop, before: trail });
        }
      }
    }
    return [];
  }
}
