import { alarmKey } from '../../array/causes.js';
import { holdsAny, laneCells, laneKey } from '../../array/floorplan.js';
import type { Cell } from '../../array/floorplan.js';
import { inputRegister, portLanes } from '../../array/shell/feeder.js';
import { carry, Strobes, token } from '../../array/shell/strobes.js';
import { at } from '../../base/collections.js';
import { Part } from '../../hdl/assemble.js';
import { anyOf } from '../../hdl/logic.js';
import type { Module } from '../../hdl/module.js';
import { bool } from '../../hdl/type.js';
import { concat } from '../../hdl/value.js';
import type { Stream } from '../../kernel/kernel.js';
import { laneGroups } from './column.js';
import type { CheckColumn } from './column.js';

/** Lanes under one parity bit, each with the cell at which the array and the check column part ways. */
type Group = readonly { readonly lane: number; readonly cell: Cell }[];

function parityGroups(column: CheckColumn, stream: Stream): Group[] {
  if (stream.along !== column.axis) return laneGroups(column, stream).map(({ lanes }) => lanes);
  const lanes = laneCells(column.plan, stream).map((cell, lane) => ({ lane, cell }));
  // A drained row leaves before later rows have had their operands, so it cannot wait for a whole beat's parity.
  return holdsAny(column.array, 'out') ? lanes.map((lane) => [lane]) : [lanes];
}

/**
 * An operand that is spoilt before the check column has its own copy spoils both alike, and the sums still agree.
 * So parity is taken at the port, travels with the beat, and drops each lane at the point where the two part.
 */
export function parityChecker(column: CheckColumn, stream: Stream): Module {
  const { name, type } = stream;
  const m = new Part(`${name}_parity`, { about: `Checks the parity of ${name}, from its port to the check column.` });
  const strobes = new Strobes(m, column.array);
  const { move } = strobes;
  const validAt = token(m, 'valid', strobes.stream('take', stream), 0, move);
  const atPort = portLanes(m, column.array, stream);
  const register = inputRegister(m, column.array, stream);

  const alarms = parityGroups(column, stream).map((group, index) => {
    const label = `parity_${index}`;
    let parity = register(label, concat(group.map(({ lane }) => at(atPort, lane))).parity());
    let stage = 0;
    for (const { cell } of group) {
      parity = carry(m, label, parity, stage, cell.offset, move).xor(m.read(laneKey(stream, cell), type).parity());
      stage = cell.offset;
    }
    return validAt(stage + 1).and(carry(m, label, parity, stage, stage + 1, move).as(bool));
  });
  return m.finish({ [alarmKey('fault')]: m.register('alarm', bool).set(anyOf(alarms)) });
}
