import type { Blueprint, StreamBlueprint } from '../array/blueprint.js';
import { at } from '../base/collections.js';
import type { Module } from '../hdl/module.js';
import { cellsUnder } from '../hdl/patch.js';
import type { Placed } from '../hdl/patch.js';
import type { Point } from '../kernel/domain.js';

/** A finished engine, for a scheme that acts on its PEs whatever they compute. */
export interface Built {
  readonly blueprint: StreamBlueprint;
  readonly engine: Module;
  /** Row by row. */
  readonly cells: readonly Placed[];
}

function bySite(left: Point, right: Point): number {
  const axis = left.findIndex((index, position) => index !== right[position]);
  return axis < 0 ? left.length - right.length : at(left, axis) - (right[axis] ?? -1);
}

export function hasStreams({ protocol }: Blueprint): boolean {
  return protocol.kind === 'streams';
}

export function built(blueprint: Blueprint): Built | string {
  const { protocol } = blueprint;
  if (protocol.kind !== 'streams') return 'it is a circuit, so there is no time between jobs at which its PEs are free';
  const engine = blueprint.engine();
  const cells = cellsUnder(engine).toSorted((left, right) => bySite(left.site, right.site));
  const isShared = new Set(cells.map(({ site }) => site.join())).size < cells.length;
  return isShared
    ? 'it takes each PE as one whole, and the other scheme has cut them into parts'
    : { blueprint: { ...blueprint, protocol }, engine, cells };
}
