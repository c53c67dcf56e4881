import { at } from '../../base/collections.js';
import { Part } from '../../hdl/assemble.js';
import { gated } from '../../hdl/logic.js';
import type { Module } from '../../hdl/module.js';
import type { Value } from '../../hdl/value.js';
import type { Stream } from '../../kernel/kernel.js';
import { laneCells, laneKey } from '../floorplan.js';
import type { Floorplan } from '../floorplan.js';
import { dataType, packetLayout, splitLanes, streamLayout } from '../layout.js';
import { carry, Strobes } from './strobes.js';

export function portLanes(m: Part, plan: Floorplan, stream: Stream): Value[] {
  const layout = streamLayout(plan, stream);
  return splitLanes(layout, m.read(`${layout.port}_tdata`, dataType(layout)));
}

/** Gives the function that takes something made from a port's beat to stage 0, where padding reads as zero. */
export function inputRegister(m: Part, plan: Floorplan, stream: Stream): (name: string, value: Value) => Value {
  const ready = m.flag(`${streamLayout(plan, stream).port}_tready`);
  const isLeader = stream.name === packetLayout(plan).leader;
  const real = isLeader ? undefined : new Strobes(m, plan).stream('padding', stream).not();
  return (name, value) => {
    const stored = m.register(`${name}_s0`, value.type, { reset: 'none', role: 'input' }).set(value, { when: ready });
    return real ? gated(stored, real) : stored;
  };
}

/** An input's register, and the triangle of delays that brings each lane to its PE on time. */
export function feeder(plan: Floorplan, stream: Stream): Module {
  const m = new Part(`${stream.name}_feeder`, { role: 'skew', about: `Registers and skews ${stream.name}.` });
  const { move } = new Strobes(m, plan);
  const lanes = portLanes(m, plan, stream);
  const register = inputRegister(m, plan, stream);
  const fed = laneCells(plan, stream).map((cell, lane): [string, Value] => {
    const name = `lane_${lane}`;
    return [laneKey(stream, cell), carry(m, name, register(name, at(lanes, lane)), 0, cell.offset, move)];
  });
  return m.finish(Object.fromEntries(fed));
}
