import { inletOf, laneCells, laneKey } from '../../array/floorplan.js';
import type { Floorplan } from '../../array/floorplan.js';
import { mesh } from '../../array/mesh.js';
import { at, chunks, count, get, known } from '../../base/collections.js';
import { Part } from '../../hdl/assemble.js';
import { tree } from '../../hdl/logic.js';
import type { Module } from '../../hdl/module.js';
import { uint } from '../../hdl/type.js';
import type { Type } from '../../hdl/type.js';
import type { Value } from '../../hdl/value.js';
import { inputsOf, outputsOf } from '../../kernel/kernel.js';
import type { Kernel, Stream } from '../../kernel/kernel.js';
import { holdersOf } from '../../planning/checks/system.js';
import type { CheckPlan } from '../../planning/checks/system.js';
import type { Summable } from '../columns/column.js';

/** A plan on an array whose columns all work in the same cycle. Each column's results are one of its information data. */
export interface Hosted extends Summable {
  readonly plan: CheckPlan;
  /** For each datum, the kernel that makes it of the sums of its columns' inputs. */
  readonly kernels: readonly Kernel[];
}

/** The columns that a datum is the sum of. */
export function termsOf({ information, redundant }: CheckPlan, datum: number): readonly number[] {
  return datum < information ? [datum] : at(redundant, datum - information).sums;
}

export function producersOf({ processors, information, redundant }: CheckPlan): number[][] {
  return holdersOf(
    processors.map(({ produces }) => produces),
    information + redundant.length,
  );
}

/** A processor is a column, with its number as the last index of its sites. */
export function columnOf({ array }: Summable, processor: number, kernel: Kernel = array.kernel): Floorplan {
  const cells = array.cells.flatMap((cell) =>
    cell.site.at(-1) === 0 ? { ...cell, site: cell.site.with(-1, processor) } : [],
  );
  return { ...array, kernel, cells };
}

/** One row of the lanes of a redundant datum, as it leaves its processor. */
export function redundantKey({ name }: Stream, datum: number, row: number): string {
  return `${name}:datum_${datum}_row_${row}`;
}

function summed(values: readonly Value[], type: Type): Value {
  return tree(values, (left, right) => left.add(right)).wrap(type);
}

/** Those who share a datum each take some bits of its operands, and their results add up to it. */
function shareOf(operand: Value, share: number, shares: number): Value {
  const { type } = operand;
  const mask = count(type.width).reduce(
    (bits, bit) => (bit % shares === share ? bits | (1n << BigInt(bit)) : bits),
    0n,
  );
  return shares === 1 ? operand : operand.as(uint(type.width)).and(mask).wrap(uint(type.width)).as(type);
}

/** In place of the mesh: a column of PEs for each datum that each processor produces. */
export function processors(hosted: Hosted): Module {
  const { array, axis, columns, plan, kernels } = hosted;
  const m = new Part('processors', { about: `The processors of ${array.kernel.name}, with those that produce sums.` });
  const ports = new Map(array.kernel.streams.map((stream) => [stream.name, stream]));
  const lanesOf = ({ name, type }: Stream, datum: number): Value[] => {
    const port = known(ports, name);
    const lanes = laneCells(array, port).map((cell) => m.read(laneKey(port, cell), port.type));
    if (port.along === axis) return lanes;
    return chunks(lanes, columns).map((row) =>
      summed(
        termsOf(plan, datum).map((column) => at(row, column)),
        type,
      ),
    );
  };

  const results = producersOf(plan).flatMap((producers, datum) => {
    const kernel = at(kernels, datum);
    const shares = producers.map((processor, share) => {
      const column = columnOf(hosted, processor, kernel);
      const operands = new Map(
        inputsOf(kernel).flatMap((stream) => {
          const lanes = lanesOf(stream, datum);
          return laneCells(column, stream).map((cell, row) => [
            laneKey(stream, inletOf(column, stream, cell) ?? cell),
            stream.along === axis ? at(lanes, row) : shareOf(at(lanes, row), share, producers.length),
          ]);
        }),
      );
      const pes = mesh(column, { prefix: `p${processor}_d${datum}_`, apart: true });
      const links = pes.inputs.map(({ key, type }): [string, Value] => [key, operands.get(key) ?? m.read(key, type)]);
      return { column, outputs: m.instance(`p${processor}_d${datum}`, pes).link(Object.fromEntries(links)).outputs };
    });
    return outputsOf(kernel).flatMap((stream) =>
      chunks(laneCells(array, known(ports, stream.name)), columns).map((cells, row): [string, Value] => [
        datum < columns ? laneKey(stream, at(cells, datum)) : redundantKey(stream, datum, row),
        summed(
          shares.map(({ column, outputs }) => get(outputs, laneKey(stream, at(laneCells(column, stream), row)))),
          stream.type,
        ),
      ]),
    );
  });
  return m.finish(Object.fromEntries(results));
}
