import { at, gridPoints, misuse, requireWhole } from '../base/index.js';
import type { PortTypes } from './module.js';
import type { Connections, Instance, Values } from './parts.js';

export type Site<S extends readonly number[]> = { -readonly [K in keyof S]: number };

/** A cell's connections. `near` gives the outputs of the cell that is some steps away, unless that is past the edge. */
export type Wiring<S extends readonly number[], I extends PortTypes, O extends PortTypes> = (
  near: (...steps: Site<S>) => Values<O> | undefined,
  site: Site<S>,
) => Connections<I>;

/** The outputs of the cell at a site. */
export type Grid<S extends readonly number[], O extends PortTypes> = (...site: Site<S>) => Values<O>;

const MAX_CELLS = 2 ** 16;

export function placeGrid<S extends readonly number[], I extends PortTypes, O extends PortTypes>(
  shape: S,
  place: (site: Site<S>) => Instance<I, O>,
  wiring: Wiring<S, I, O>,
): Grid<S, O> {
  const extents: unknown = shape;
  if (!Array.isArray(extents)) throw misuse('the shape of a grid is a list of extents, such as [4] or [2, 3].');
  const size = shape.reduce((cells, extent) => cells * requireWhole(extent, 'an extent of a grid', 1), 1);
  requireWhole(size, 'the number of cells in a grid', 1, MAX_CELLS);
  const placed = gridPoints(shape).map((site) => ({ site, instance: place(site as Site<S>) }));
  const outputs = new Map(placed.map(({ site, instance }) => [site.join(), instance.outputs]));
  const requireSteps = (steps: readonly unknown[]): void => {
    if (steps.length === shape.length && steps.every(Number.isInteger)) return;
    const example = shape.map((_, axis) => (axis === shape.length - 1 ? -1 : 0)).join(', ');
    throw misuse(`near() takes a whole number for each axis of the grid, as in near(${example}).`);
  };
  for (const { site, instance } of placed) {
    const near = (...steps: readonly number[]): Values<O> | undefined => {
      requireSteps(steps);
      return outputs.get(site.map((index, axis) => index + at(steps, axis)).join());
    };
    instance.link(wiring(near, site as Site<S>));
  }
  return (...site) => {
    const found = outputs.get(site.join());
    if (!found) throw misuse(`a grid of ${shape.join('×')} has no cell at [${site.join(', ')}].`);
    return found;
  };
}
