import { laneKey } from '../../array/floorplan.js';
import { carry, Strobes } from '../../array/shell/strobes.js';
import { at } from '../../base/collections.js';
import { Part } from '../../hdl/assemble.js';
import type { Module } from '../../hdl/module.js';
import { bitsFor } from '../../hdl/type.js';
import type { Value } from '../../hdl/value.js';
import type { Stream } from '../../kernel/kernel.js';
import { laneGroups } from './column.js';
import type { CheckColumn } from './column.js';

/** Adds up an input's lanes as they enter the array, one a stage, to feed the check column. */
export function encoder(column: CheckColumn, stream: Stream): Module {
  const { name, type } = stream;
  const m = new Part(`${name}_encoder`, { about: `Sums the lanes of ${name} for the check column.` });
  const { move } = new Strobes(m, column.array);
  const sums = laneGroups(column, stream).map(({ check, lanes }): [string, Value] => {
    const entering = lanes.map(({ cell }) => m.read(laneKey(stream, cell), type));
    const total = entering.reduce((sum, value, position) => {
      const [before, here] = [at(lanes, position - 1), at(lanes, position)];
      const carried = carry(m, 'sum', sum, before.cell.offset, here.cell.offset, move);
      const grown = { ...type, width: type.width + bitsFor(position + 1) };
      return carried.add(value).wrap(grown).named(`sum_to_${here.lane}`);
    });
    return [laneKey(stream, check), total];
  });
  return m.finish(Object.fromEntries(sums));
}
