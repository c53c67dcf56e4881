import type { Blueprint } from '../../array/blueprint.js';
import { objectionToRemapping, recurrenceOf } from '../../array/recurrence.js';
import type { Recurrence } from '../../array/recurrence.js';
import { at } from '../../base/collections.js';
import { inputsOf, outputsOf } from '../../kernel/kernel.js';
import { irregularityOf } from '../../kernel/regularity.js';

/** A recurrence in the shape of a matrix product, whatever its cell. */
export interface Product extends Recurrence {
  /** The places among the indices of the results' rows and columns, and of the index that they are built along. */
  readonly axes: readonly [row: number, column: number, depth: number];
}

/**
 * The design as such a product, or why it is none. Then a result passes only through the PEs of its own points, so
 * that copies on different PEs cannot be wrong alike.
 */
export function productOf(blueprint: Blueprint): Product | string {
  const recurrence = recurrenceOf(blueprint);
  if (!recurrence) return 'it is no uniform recurrence, so there are no points to copy';
  if (blueprint.timetable?.placement.isPartitioned)
    return 'it is partitioned, and this scheme lays out the array itself';
  const objection = objectionToRemapping(blueprint);
  if (objection !== undefined) return objection;
  const { kernel } = recurrence;
  const flaw = (reason: string): string => `it needs a kernel in the shape of a matrix product, but ${reason}`;
  const irregularity = irregularityOf(kernel);
  if (irregularity !== undefined) return flaw(irregularity);
  if (kernel.indices.length !== 3) return flaw(`this one has ${kernel.indices.length} indices`);
  const changed = inputsOf(kernel).find(({ next }) => next);
  if (changed) return flaw(`the cell changes the input ${changed.name}`);
  const { along } = at(outputsOf(kernel), 0);
  if (along === undefined || outputsOf(kernel).some((output) => output.along !== along)) {
    return flaw('its outputs do not all run along one index');
  }
  const depth = kernel.indices.indexOf(along);
  return { ...recurrence, axes: [depth === 0 ? 1 : 0, depth === 2 ? 1 : 2, depth] };
}

export function isProduct(blueprint: Blueprint): boolean {
  return typeof productOf(blueprint) !== 'string';
}
