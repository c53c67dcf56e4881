import type { Monitor } from '../../array/alarms.js';
import { holdsAny, laneCells, laneKey } from '../../array/floorplan.js';
import type { Cell, Floorplan } from '../../array/floorplan.js';
import { inputRegister, portLanes } from '../../array/shell/feeder.js';
import { carry, Strobes, token } from '../../array/shell/strobes.js';
import { at } from '../../base/collections.js';
import { Part } from '../../hdl/assemble.js';
import { anyOf } from '../../hdl/logic.js';
import type { Module } from '../../hdl/module.js';
import { bool } from '../../hdl/type.js';
import type { Type } from '../../hdl/type.js';
import { concat } from '../../hdl/value.js';
import type { Bit } from '../../hdl/value.js';
import type { Stream } from '../../kernel/kernel.js';
import { laneGroups } from './column.js';
import type { CheckColumn } from './column.js';

/** A place in the array at which a lane's parity is checked. */
interface ParityPoint {
  readonly lane: number;
  readonly key: string;
  readonly stage: number;
}

/** Points under one parity bit, earliest first. */
export type ParityGroup = readonly ParityPoint[];

/** One point for each row, under as few parity bits as will be in time. */
export function byRow(array: Floorplan, points: readonly ParityPoint[]): ParityGroup[] {
  // A drained row leaves before later rows have had their operands, so it cannot wait for a whole beat's parity.
  return holdsAny(array, 'out') ? points.map((point) => [point]) : [points];
}

/** The points at which the array and a check column part ways. */
export function partingPoints(column: CheckColumn, stream: Stream): ParityGroup[] {
  const { array, plan, axis } = column;
  const point = (lane: number, cell: Cell): ParityPoint => ({ lane, key: laneKey(stream, cell), stage: cell.offset });
  if (stream.along === axis)
    return byRow(
      array,
      laneCells(plan, stream).map((cell, lane) => point(lane, cell)),
    );
  return laneGroups(column, stream).map(({ lanes }) => lanes.map(({ lane, cell }) => point(lane, cell)));
}

/** Gives the function that takes the parity of some of an input's lanes at the port, and brings it to stage 0. */
export function parityAtPort(
  m: Part,
  array: Floorplan,
  stream: Stream,
  type: Type = stream.type,
): (name: string, lanes: readonly number[]) => Bit {
  const [atPort, register] = [portLanes(m, array, stream), inputRegister(m, array, stream)];
  return (name, lanes) => register(name, concat(lanes.map((lane) => at(atPort, lane).wrap(type))).parity()).as(bool);
}

/**
 * An operand that is spoilt before a check column has its own copy spoils both alike, and the sums still agree.
 * So parity is taken at the port, travels with the beat, and drops each lane at its point. There it has `type`.
 */
export function parityChecker(
  array: Floorplan,
  stream: Stream,
  groups: readonly ParityGroup[],
  monitor: Monitor,
  type: Type = stream.type,
): Module {
  const name = `${stream.name}_parity`;
  const m = new Part(name, { about: `Checks the parity of ${stream.name}, from its port into the array.` });
  const strobes = new Strobes(m, array);
  const { move } = strobes;
  const validAt = token(m, 'valid', strobes.stream('take', stream), 0, move);
  const parityOf = parityAtPort(m, array, stream, type);

  const alarms = groups.map((group, index) => {
    const label = `parity_${index}`;
    let [parity, reached] = [
      parityOf(
        label,
        group.map(({ lane }) => lane),
      ),
      0,
    ];
    for (const { key, stage } of group) {
      parity = carry(m, label, parity, reached, stage, move).as(bool).xor(m.read(key, type).parity());
      reached = stage;
    }
    return validAt(reached + 1).and(carry(m, label, parity, reached, reached + 1, move).as(bool));
  });
  const alarm = m.register('alarm', bool).set(anyOf([...alarms, monitor.test(m, name)]));
  return m.finish({ [monitor.key('fault', name)]: alarm });
}
