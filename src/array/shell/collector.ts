import { Part } from '../../hdl/assemble.js';
import type { Module } from '../../hdl/module.js';
import { select } from '../../hdl/value.js';
import type { Value } from '../../hdl/value.js';
import type { Stream } from '../../kernel/kernel.js';
import { laneCells, laneKey, outputStage, RESULT_STAGE } from '../floorplan.js';
import type { Floorplan } from '../floorplan.js';
import { joinLanes, streamLayout } from '../layout.js';
import { carry, lastOwnMove, Strobes } from './strobes.js';

/**
 * An output's lanes, lined up and then passed through the commit point: the one place where a result waits until it
 * may leave. A result that is not taken at once parks there, and the pipeline stops from the next cycle.
 */
export function committedLanes(m: Part, plan: Floorplan, stream: Stream): Value[] {
  const strobes = new Strobes(m, plan);
  const parked = strobes.stream('parked', stream);
  const free = parked.not();
  // Not the lane's own stage: every row of a drain passes through the same registers.
  const move = (): Value<1> => strobes.move(lastOwnMove(plan));
  const stage = outputStage(plan, stream);
  return laneCells(plan, stream).map((cell, lane) => {
    const name = `${stream.name}_${lane}`;
    const result = m.read(laneKey(stream, cell), stream.type);
    const aligned = carry(m, name, result, cell.offset + RESULT_STAGE, stage, move);
    const skid = m.register(`${name}_skid`, stream.type, { reset: 'none' }).set(aligned, { when: free });
    return select(parked, skid, aligned).named(name);
  });
}

export function collector(plan: Floorplan, stream: Stream): Module {
  const about = `Lines up the lanes of ${stream.name}, and holds a beat that is not taken.`;
  const m = new Part(`${stream.name}_collector`, { role: 'output', about });
  const layout = streamLayout(plan, stream);
  return m.finish({ [`${layout.port}_tdata`]: joinLanes(layout, committedLanes(m, plan, stream)) });
}
