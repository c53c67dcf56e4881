import { get } from '../../base/collections.js';
import { ringCounter } from '../../hdl/counter.js';
import { gated, orTree } from '../../hdl/logic.js';
import type { Module } from '../../hdl/module.js';
import { stored } from '../../hdl/retime.js';
import { constant, select } from '../../hdl/value.js';
import type { Value } from '../../hdl/value.js';
import type { Filling } from '../../kernel/factorisation/factorisation.js';
import { covers } from '../../kernel/factorisation/sized.js';
import { lanesAtPort, portRegister } from '../shell/feeder.js';
import { portLaneKey } from './arrangement.js';
import type { Crossing, Wiring } from './arrangement.js';
import type { SlotControl, Store } from './control.js';
import { Frame } from './frame.js';
import { addressIn, depthOf, passing } from './store.js';
import type { Region } from './store.js';

function regionOf({ plan: { spans } }: SlotControl, { rows, columns }: Filling): Region {
  return { down: get(spans, rows), across: get(spans, columns) };
}

/** Keeps an input's packets, which come by rows, and hands out their columns. A lane is zero unless it is due. */
export function inputStore(wiring: Wiring, { port, packets }: Store, filling: Filling): Module {
  const { control } = wiring;
  const { name, type } = port;
  const m = new Frame(control.plan, `${name}_feeder`, {
    role: 'skew',
    about: `Keeps ${name}, and feeds its columns to the PEs.`,
  });
  const region = regionOf(control, filling);
  const grid = { packets, rows: region.down.length, columns: region.across.length / port.lanes };
  const [register, moves] = [portRegister(m, port, true), control.moves(port)];
  const pointer = control.send(m, ringCounter(control.m, `${name}_pointer`, packets * (port.beats ?? 1), moves));
  const lanes = lanesAtPort(m, port).map((value, lane) => {
    const [label, crossing] = [`lane_${lane}`, wiring.entrance(region.across.first + lane)];
    const word = register(label, m.encoded(label, value));
    const memory = m.memory(label, word.type, depthOf(grid));
    memory.write(pointer, word, { when: control.send(m, moves) });
    const [read, { due }] = [passing(m, control, crossing, region, 1), passing(m, control, crossing, region)];
    const address = addressIn(grid, control.send(m, control.packet(port, read.time)), read.row(), read.column());
    const entry = m.decoded(label, stored(m, `${label}_read`, memory.read(address)), type, due);
    return [portLaneKey(name, lane), gated(entry, due())] as const;
  });
  return m.finish(Object.fromEntries(lanes));
}

/** The matrix's entries at a crossing, from the feeders. With no `column`, that is where every column enters. */
export function entriesAt(m: Frame, control: SlotControl, crossing: Crossing, column?: number): Value {
  const { kernel, link } = control.plan;
  const offers = kernel.fillings.flatMap((filling) => {
    const region = regionOf(control, filling);
    if (column !== undefined && !covers(region.across, column)) return [];
    if (filling.input === undefined) {
      const place = passing(m, control, crossing, region);
      return select(place.due().and(place.row().eq(place.column())), filling.isNegated ? -1 : 1, 0);
    }
    const entry = m.read(
      portLaneKey(filling.input, column === undefined ? 0 : column - region.across.first),
      kernel.type,
    );
    return filling.isNegated ? entry.neg() : entry;
  });
  return orTree([constant(0, kernel.type), ...offers]).wrap(link);
}
