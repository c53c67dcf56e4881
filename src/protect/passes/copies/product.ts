import { at } from '../../../base/index.js';
import { RECURRENCE, refined, type Recurrence, type Refusal } from '../../../design/index.js';
import { inputsOf, irregularityOf, outputsOf } from '../../../kernel/index.js';

/** A recurrence in the shape of a matrix product, whatever its cell. */
export interface Product extends Recurrence {
  /** The places among the indices of the results' rows and columns, and of the index that they are built along. */
  readonly axes: readonly [row: number, column: number, depth: number];
}

/**
 * In such a product a result passes only through the PEs of its own points, so
 * that copies on different PEs cannot be wrong alike.
 */
export const isProduct = refined(RECURRENCE, (recurrence): Product | Refusal => {
  const { kernel, isPartitioned, objection } = recurrence;
  if (isPartitioned) return 'it is partitioned, and this scheme lays out the array itself';
  if (objection !== undefined) return objection;
  const flaw = (reason: string): string => `it needs a kernel in the shape of a matrix product, but ${reason}`;
  const irregularity = irregularityOf(kernel);
  if (irregularity !== undefined) return flaw(irregularity);
  if (kernel.indices.length !== 3) return flaw(`this one has ${kernel.indices.length} indices`);
  const changed = inputsOf(kernel).find(({ next }) => next);
  if (changed) return flaw(`the cell changes the input ${changed.name}`);
  const resumed = outputsOf(kernel).find(({ startsFrom }) => startsFrom !== undefined);
  if (resumed) return flaw(`stream ${resumed.name} starts from an input`);
  const { along } = at(outputsOf(kernel), 0);
  if (along === undefined || outputsOf(kernel).some((output) => output.along !== along)) {
    return flaw('its outputs do not all run along one index');
  }
  const depth = kernel.indices.indexOf(along);
  return { ...recurrence, axes: [depth === 0 ? 1 : 0, depth === 2 ? 1 : 2, depth] };
});
