import { at } from '../../base/collections.js';
import { Part } from '../../hdl/assemble.js';
import { gated } from '../../hdl/logic.js';
import type { Module } from '../../hdl/module.js';
import type { Value } from '../../hdl/value.js';
import type { Stream } from '../../kernel/kernel.js';
import { laneInlets, laneKey } from '../floorplan.js';
import type { Cell, Floorplan } from '../floorplan.js';
import { dataType, packetLayout, splitLanes, streamLayout } from '../layout.js';
import type { StreamLayout } from '../layout.js';
import { carry, Strobes } from './strobes.js';
import type { Move } from './strobes.js';

export function lanesAtPort(m: Part, port: StreamLayout): Value[] {
  return splitLanes(port, m.read(`${port.port}_tdata`, dataType(port)));
}

/** Takes something that is made from a port's beat to stage 0, where padding reads as zero. */
type PortRegister = (name: string, value: Value) => Value;

export function portRegister(m: Part, { name: stream, port }: StreamLayout, isPadded: boolean): PortRegister {
  const ready = m.flag(`${port}_tready`);
  const real = isPadded ? m.flag(`${stream}:padding`).not() : undefined;
  return (name, value) => {
    const stored = m.register(`${name}_s0`, value.type, { reset: 'none', role: 'input' }).set(value, { when: ready });
    return real ? gated(stored, real) : stored;
  };
}

export function portLanes(m: Part, plan: Floorplan, stream: Stream): Value[] {
  return lanesAtPort(m, streamLayout(plan, stream));
}

export function inputRegister(m: Part, plan: Floorplan, stream: Stream): PortRegister {
  return portRegister(m, streamLayout(plan, stream), stream.name !== packetLayout(plan).leader);
}

/** A value at stage 0, as it reaches each of some cells through one line of delays. */
export function skewed(m: Part, name: string, value: Value, cells: readonly Cell[], move: Move): Value[] {
  let [carried, stage] = [value, 0];
  return cells.map(({ offset }) => {
    [carried, stage] = [carry(m, name, carried, stage, offset, move), offset];
    return carried;
  });
}

/**
 * An input's register, and the triangle of delays that brings each lane to its PEs on time.
 * With `change`, a scheme acts on a lane between the two.
 */
export function feeder(
  plan: Floorplan,
  stream: Stream,
  change: (m: Part, name: string, lane: Value) => Value = (_m, _name, lane) => lane,
): Module {
  const m = new Part(`${stream.name}_feeder`, { role: 'skew', about: `Registers and skews ${stream.name}.` });
  const { move } = new Strobes(m, plan);
  const lanes = portLanes(m, plan, stream);
  const register = inputRegister(m, plan, stream);
  const fed = laneInlets(plan, stream).flatMap((cells, lane) => {
    const name = `lane_${lane}`;
    const values = skewed(m, name, change(m, name, register(name, at(lanes, lane))), cells, move);
    return cells.map((cell, position): [string, Value] => [laneKey(stream, cell), at(values, position)]);
  });
  return m.finish(Object.fromEntries(fed));
}
