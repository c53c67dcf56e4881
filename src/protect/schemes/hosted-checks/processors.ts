import { keptApart, laneAt } from '../../../array/index.js';
import { at, chunks, count, known } from '../../../base/index.js';
import { tree, uint, type Module, type Type, type Value } from '../../../hdl/index.js';
import { Part, signal, type Signal } from '../../../hdl/signals/index.js';
import { inputsOf, outputsOf, type Kernel, type Stream } from '../../../kernel/index.js';
import { inletOf, laneCells, projectedArray, type Topology } from '../../../mapping/index.js';
import { holdersOf, type CheckPlan } from '../../../planning/index.js';
import type { StreamingShell } from '../../../shell/index.js';
import type { Summable } from '../../passes/columns/column.js';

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
export function columnOf({ array }: Summable, processor: number, kernel: Kernel = array.kernel): Topology {
  const cells = array.cells.flatMap((cell) =>
    cell.site.at(-1) === 0 ? { ...cell, site: cell.site.with(-1, processor) } : [],
  );
  return { ...array, kernel, cells };
}

/** One row of the lanes of a redundant datum, as it leaves its processor. */
export function redundantWire({ name, type }: Stream, datum: number, row: number): Signal {
  return signal(`${name}:datum_${datum}_row_${row}`, type);
}

function summed(values: readonly Value[], type: Type): Value {
  return tree(values, (left, right) => left.add(right)).wrap(type);
}

/** Processors that share a datum each take some bits of its operands; their results add up to it. */
function shareOf(operand: Value, share: number, shares: number): Value {
  const { type } = operand;
  const mask = count(type.width).reduce(
    (bits, bit) => (bit % shares === share ? bits | (1n << BigInt(bit)) : bits),
    0n,
  );
  return shares === 1 ? operand : operand.as(uint(type.width)).and(mask).wrap(uint(type.width)).as(type);
}

/** In place of the mesh: a column of PEs for each datum that each processor produces. */
export function processors(shell: StreamingShell, hosted: Hosted): Module {
  const { array, axis, columns, plan, kernels } = hosted;
  const m = new Part('processors', `The processors of ${array.kernel.name}, with those that produce sums.`);
  const ports = new Map(array.kernel.streams.map((stream) => [stream.name, stream]));
  const lanesOf = ({ name, type }: Stream, datum: number): Value[] => {
    const port = known(ports, name);
    const lanes = laneCells(array, port).map((cell) => m.read(laneAt(port, cell.site)));
    if (port.along === axis) return lanes;
    return chunks(lanes, columns).map((row) =>
      summed(
        termsOf(plan, datum).map((column) => at(row, column)),
        type,
      ),
    );
  };

  producersOf(plan).forEach((producers, datum) => {
    const kernel = at(kernels, datum);
    const shares = producers.map((processor, share) => {
      const column = columnOf(hosted, processor, kernel);
      const operands = new Map(
        inputsOf(kernel).flatMap((stream) => {
          const lanes = lanesOf(stream, datum);
          return laneCells(column, stream).map((cell, row) => [
            laneAt(stream, (inletOf(column, stream, cell) ?? cell).site).key,
            stream.along === axis ? at(lanes, row) : shareOf(at(lanes, row), share, producers.length),
          ]);
        }),
      );
      const name = `p${processor}_d${datum}`;
      const pes = m.instance(name, shell.mesh(keptApart(projectedArray(column, `${name}_`))));
      return { column, pes: pes.linkAll((port) => operands.get(port.key) ?? m.read(port)) };
    });
    for (const stream of outputsOf(kernel)) {
      chunks(laneCells(array, known(ports, stream.name)), columns).forEach((cells, row) => {
        const parts = shares.map(({ column, pes }) =>
          pes.read(laneAt(stream, at(laneCells(column, stream), row).site)),
        );
        m.drive(
          datum < columns ? laneAt(stream, at(cells, datum).site) : redundantWire(stream, datum, row),
          summed(parts, stream.type),
        );
      });
    }
  });
  return m.finish();
}
