import { get, groupBy, known } from '../base/collections.js';
import { Part } from '../hdl/assemble.js';
import { gated, tree } from '../hdl/logic.js';
import type { Module } from '../hdl/module.js';
import type { Bit, Value } from '../hdl/value.js';
import { outputsOf } from '../kernel/kernel.js';
import type { Stream } from '../kernel/kernel.js';
import { headOf, isHeld, laneCells, laneKey, neighbour, OPERAND_STAGE, RESULT_STAGE } from './floorplan.js';
import type { Cell, Floorplan } from './floorplan.js';
import { initOf, PE_STROBES, processingElement } from './pe.js';
import { Strobes } from './shell/strobes.js';

/** A scheme's view into the array: the value of `stream` on its way into `cell`, as the output `key`. */
export interface Tap {
  readonly stream: Stream;
  readonly cell: Cell;
  readonly key: string;
}

export interface MeshOptions {
  /** Put before the names of the mesh and its PE. */
  readonly prefix?: string;
  readonly taps?: readonly Tap[];
}

/** The PEs and their links. */
export function mesh(plan: Floorplan, { prefix = '', taps = [] }: MeshOptions = {}): Module {
  const { kernel, cells } = plan;
  const m = new Part(`${prefix}mesh`, { about: `The PEs of ${kernel.name} and their links.` });
  const strobes = new Strobes(m, plan);
  const pe = processingElement(plan, `${prefix}pe`);
  const instances = new Map(cells.map((cell) => [cell, m.place(pe, cell.site)]));
  const leaving = (stream: Stream, cell: Cell): Value => get(known(instances, cell).outputs, stream.name);
  const entering = (stream: Stream, cell: Cell): Value => {
    const before = neighbour(plan, stream, cell, -1);
    if (before) return leaving(stream, before);
    if (stream.direction === 'out') return initOf(stream);
    return m.read(laneKey(stream, isHeld(plan, stream) ? headOf(plan, cell) : cell), stream.type);
  };

  const sources: Record<string, (cell: Cell) => Value> = {
    [PE_STROBES.takeOperands]: ({ offset }): Bit => strobes.move(offset + OPERAND_STAGE),
    [PE_STROBES.takeResults]: ({ offset }): Bit => strobes.move(offset + RESULT_STAGE),
    [PE_STROBES.load]: (cell) => strobes.cell('load', cell),
    [PE_STROBES.fire]: (cell) => strobes.cell('fire', cell),
    [PE_STROBES.first]: (cell) => strobes.cell('first', cell),
    ...Object.fromEntries(kernel.streams.map((stream) => [stream.name, (cell: Cell) => entering(stream, cell)])),
  };
  for (const [cell, instance] of instances) {
    instance.link(Object.fromEntries(pe.inputs.map(({ key }) => [key, get(sources, key)(cell)])));
  }

  // At most one PE of a column has a finished value at a time, so the column's bus is an OR.
  const columns = groupBy(cells, (cell) => headOf(plan, cell));
  const drained = (stream: Stream, head: Cell): Value => {
    const offers = known(columns, head).map((cell) => gated(leaving(stream, cell), strobes.cell('drain', cell)));
    return tree(offers, (left, right) => left.or(right));
  };
  const results = outputsOf(kernel).flatMap((stream) =>
    laneCells(plan, stream).map((cell): [string, Value] => [
      laneKey(stream, cell),
      isHeld(plan, stream) ? drained(stream, cell) : leaving(stream, cell),
    ]),
  );
  const tapped = taps.map(({ key, stream, cell }): [string, Value] => [key, entering(stream, cell)]);
  return m.finish(Object.fromEntries([...results, ...tapped]));
}
