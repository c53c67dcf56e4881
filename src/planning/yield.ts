import { product } from '../base/index.js';
import { allOf, atLeast, type Chance } from './chance.js';
import type { Size } from './fault-map.js';

export interface Wiring {
  readonly link: Chance;
  /** That a switch is stuck neither open nor closed. */
  readonly switch: Chance;
}

export interface HostYield extends Chance {
  readonly size: Size;
  /** The share of all working cells that end up in a working array. */
  readonly utilisation: number;
}

const MESH_PORTS = 4;
const MAX_GROWTH = 4096;

/** That `needed` of an array's columns are whole. */
export function columnYield(needed: number, [rows, columns]: Size, cell: Chance): Chance {
  return atLeast(needed, columns, allOf([cell, rows]));
}

/** Chakravarty and Upadhyaya's module: some cells and one spare, with a switch on each port of each cell. */
export function moduleYield(
  { cells, ports, links }: Readonly<Record<'cells' | 'ports' | 'links', number>>,
  cell: Chance,
  wiring: Wiring,
): Chance {
  return allOf([atLeast(cells, cells + 1, cell), 1], [wiring.switch, cells * ports], [wiring.link, links]);
}

export function moduleCount([rows, columns]: Size): number {
  return Math.ceil(rows / 2) * Math.ceil(columns / 2);
}

/** A mesh in modules of 2x2. An odd side leaves modules of two cells along its edge, and two leave one of a single cell. */
export function modularYield([rows, columns]: Size, cell: Chance, wiring: Wiring): Chance {
  const [down, across] = [Math.floor(rows / 2), Math.floor(columns / 2)];
  const ofCells = (cells: number): Chance => moduleYield({ cells, ports: MESH_PORTS, links: 0 }, cell, wiring);
  return allOf(
    [ofCells(4), down * across],
    [ofCells(2), (rows % 2) * across + (columns % 2) * down],
    [ofCells(1), (rows % 2) * (columns % 2)],
    // A link counts the same within a module as between two.
    [wiring.link, rows * (columns - 1) + columns * (rows - 1)],
  );
}

/** Hosts grow by a column and a row in turn. */
export function grownBy([rows, columns]: Size, steps: number): Size {
  return [rows + Math.floor(steps / 2), columns + Math.ceil(steps / 2)];
}

/** The yield if any working cell can stand for any PE. */
export function hostYield(array: Size, size: Size, cell: Chance): HostYield {
  const chance = atLeast(product(array), product(size), cell);
  const utilisation = chance.works === 0 ? 0 : (product(array) * chance.works) / (product(size) * cell.works);
  return { size, ...chance, utilisation };
}

/** The host of the best utilisation, unless cells are so poor that it is beyond all reason. */
export function bestHost(array: Size, cell: Chance): HostYield | undefined {
  const needed = product(array);
  let best = hostYield(array, array, cell);
  for (let steps = 1; steps <= MAX_GROWTH; steps++) {
    const size = grownBy(array, steps);
    const expected = product(size) * cell.works;
    // Even a yield of 1 could not make up for the cells that this host, or a larger one, leaves idle.
    if (needed / expected <= best.utilisation) return best;
    // Ten standard deviations short: not worth summing.
    if (expected < needed - 10 * Math.sqrt(needed)) continue;
    const host = hostYield(array, size, cell);
    if (host.utilisation > best.utilisation) best = host;
  }
  return undefined;
}
