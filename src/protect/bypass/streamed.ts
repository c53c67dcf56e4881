import { arrayBlueprint } from '../../array/array.js';
import { isBuilt, isHeld, laneCells, laneKey, OPERAND_STAGE, resultStage } from '../../array/floorplan.js';
import type { Cell, Floorplan } from '../../array/floorplan.js';
import { reachOf } from '../../array/mapping.js';
import { cuesOf } from '../../array/mesh.js';
import { initOf, PE_STROBES } from '../../array/pe-ports.js';
import { oddStreams, processingElement } from '../../array/pe.js';
import { feeder } from '../../array/shell/feeder.js';
import { carry, Strobes } from '../../array/shell/strobes.js';
import { at, byName, count, get } from '../../base/collections.js';
import { Part } from '../../hdl/assemble.js';
import { LOW } from '../../hdl/logic.js';
import type { Module } from '../../hdl/module.js';
import { select } from '../../hdl/value.js';
import type { Bit, Value } from '../../hdl/value.js';
import { inputsOf, outputsOf } from '../../kernel/kernel.js';
import type { Stream } from '../../kernel/kernel.js';
import { ONE_WAY, Shifter } from './line.js';
import type { Hop, SparedLine } from './line.js';

function objectionTo(plan: Floorplan): string | undefined {
  const { kernel, mapping, cells } = plan;
  if (mapping.axes.length > 1) return 'its PEs stand in a plane, and not in a line';
  if (mapping.broadcast) return `its PEs along ${mapping.broadcast.axis} all work in the same cycle`;
  if (kernel.streams.some((stream) => ![0, 1].includes(reachOf(kernel, mapping.project, stream).stages)))
    return ONE_WAY;
  const isUneven = kernel.probes.length > 0 || kernel.streams.some(({ region }) => region.length > 0);
  const drained = outputsOf(kernel).find((stream) => isHeld(plan, stream));
  if (!isUneven && !drained && cells.every((cell) => isBuilt(plan, cell))) return undefined;
  const reason = drained ? `${drained.name} stays in its PEs` : 'its PEs do different things';
  return `${reason}, which a bypass allows only once every extent is fixed. Add --mapping with a line from explore`;
}

/** Cell n works at offset n, whichever PE it stands for, since a bypass takes a stage just as a PE does. */
function lineMesh(plan: Floorplan, late: Floorplan, spares: number): Module {
  const { kernel, mapping } = plan;
  const needed = plan.cells.length;
  const m = new Part('mesh', { about: `A line of like cells for ${kernel.name}, each of which can be bypassed.` });
  const [strobes, shifter, odd] = [new Strobes(m, late), new Shifter(m, { needed, spares }), oddStreams(plan)];
  const isLinked = (stream: Stream): boolean => reachOf(kernel, mapping.project, stream).stages === 1;
  const meetings = byName(odd, (stream) => ({
    carried: true,
    fed: isLinked(stream) ? ('unless_first' as const) : isHeld(plan, stream),
    wanted: true,
  }));
  const element = processingElement(plan, 'pe', { meetings, tests: {} });
  const seats = count(needed + spares).map((offset): Cell => ({ site: [offset], offset }));
  const cells = seats.map(({ site }) => m.place(element, site));
  const leaving = ({ name }: Stream, cell: number): Value => get(at(cells, cell).outputs, name);
  const hopFrom =
    (stage: number): Hop =>
    (name, value, cycles) =>
      carry(m, name, value, stage + cycles, stage + cycles + 1, strobes.move);
  const takes = (stream: Stream, cell: number): Bit =>
    odd.includes(stream)
      ? strobes.cell('fire', at(seats, cell))
      : strobes.move(cell + (stream.direction === 'in' ? OPERAND_STAGE : resultStage(plan)));
  const leads = (cell: number): Bit => (cell <= spares ? shifter.serves(cell, 0) : LOW);

  const arrivals = byName(kernel.streams, (stream) => {
    const lanes = stream.direction === 'in' ? laneCells(plan, stream) : [];
    // Held values share one lane, on which each PE's comes at its own stage.
    const laneOf = (pe: number): Cell | undefined => lanes[isHeld(plan, stream) && plan.rows > 1 ? 0 : pe];
    const values = count(needed).map((pe) => {
      const lane = laneOf(pe);
      return lane && m.read(laneKey(stream, lane), stream.type).named(`${stream.name}_for_${pe}`);
    });
    const fed = (cell: number): Value =>
      shifter.inward(stream.name, cell, (pe) => values[pe], hopFrom) ?? initOf(stream);
    if (!isLinked(stream)) return fed;
    const links = shifter.channel(
      stream.name,
      (cell) => leaving(stream, cell),
      (name, value, cell) => m.register(name, value.type, { reset: 'none' }).set(value, { when: takes(stream, cell) }),
    );
    return (cell: number): Value => (cell === 0 ? fed(0) : select(leads(cell), fed(cell), at(links, cell - 1)));
  });
  const cues = cuesOf(late, strobes);
  cells.forEach((instance, cell) => {
    const driverOf = (key: string): Value =>
      key === PE_STROBES.leads ? leads(cell) : (arrivals[key]?.(cell) ?? get(cues, key)(at(seats, cell)));
    instance.link(Object.fromEntries(element.inputs.map(({ key }) => [key, driverOf(key)])));
  });
  const results = outputsOf(kernel).flatMap((stream) =>
    laneCells(plan, stream).map((lane): [string, Value] => [
      laneKey(stream, lane),
      shifter.outward(
        stream.name,
        lane.offset,
        (cell) => leaving(stream, cell),
        hopFrom(lane.offset + resultStage(plan)),
      ),
    ]),
  );
  return m.finish(Object.fromEntries(results));
}

/** A projection onto a line, with spares. Its results come as many stages later. */
export function streamedLine(plan: Floorplan, spares: number): SparedLine | string {
  const objection = objectionTo(plan);
  if (objection !== undefined) return objection;
  const cells = plan.cells.map((cell) => ({ ...cell, offset: cell.offset + spares }));
  const late = { ...plan, cells, lastOffset: plan.lastOffset + spares };
  const blueprint = arrayBlueprint(late, () => ({
    feeders: inputsOf(plan.kernel).map((stream) => feeder(plan, stream)),
    mesh: lineMesh(plan, late, spares),
  }));
  return { blueprint, needed: cells.length };
}
