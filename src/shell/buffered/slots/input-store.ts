import { at, get } from '../../../base/index.js';
import { constant, gated, orTree, ringCounter, select, stored, type Module, type Value } from '../../../hdl/index.js';
import { covers, type Filling } from '../../../kernel/index.js';
import { ColumnPart, EDGES } from '../../../mapping/index.js';
import { portRegister } from '../../intake.js';
import { readLanes } from '../../packets.js';
import type { Store } from '../shell.js';
import type { Crossing } from './launcher.js';
import type { SlotShell } from './shell.js';
import { addressIn, depthOf, passing, type Region } from './store.js';

function regionOf({ plan: { spans } }: SlotShell, { rows, columns }: Filling): Region {
  return { down: get(spans, rows), across: get(spans, columns) };
}

/** Keeps an input's packets, which come by rows, and hands out their columns. A lane is zero unless it is due. */
export function inputStore(shell: SlotShell, { port, packets }: Store): Module {
  const { name, type } = port;
  const m = new ColumnPart(shell.plan, `${name}_feeder`, `Keeps ${name}, and feeds its columns to the PEs.`, 'skew');
  const fillings = shell.plan.kernel.fillings.filter(({ input }) => input === name);
  const region = regionOf(shell, at(fillings, 0));
  const grid = { packets, rows: region.down.length, columns: region.across.length / port.lanes };
  const [register, moves] = [portRegister(m, shell.layout, port), shell.moves(port)];
  const pointer = shell.send(m, ringCounter(shell.pointers, `${name}_pointer`, packets * (port.beats ?? 1), moves));
  readLanes(m, port).forEach((value, lane) => {
    const [label, crossing] = [`lane_${lane}`, shell.launcher.entrance(region.across.first + lane)];
    const word = register(label, m.words.encoded(label, value));
    const memory = m.memory(label, word.type, depthOf(grid));
    memory.write(pointer, word, { when: shell.send(m, moves) });
    const [read, { due }] = [passing(m, shell, crossing, region, 1), passing(m, shell, crossing, region)];
    const address = addressIn(grid, shell.send(m, shell.packet(port, read.time)), read.row(), read.column());
    const entry = m.words.decoded(label, stored(m, `${label}_read`, memory.read(address)), type, due);
    m.drive(EDGES.port(name, type, lane), gated(entry, due()));
  });
  return m.finish();
}

/** The matrix's entries at a crossing, from the feeders. With no `column`, that is where every column enters. */
export function entriesAt(m: ColumnPart, shell: SlotShell, crossing: Crossing, column?: number): Value {
  const { kernel, link } = shell.plan;
  const offers = kernel.fillings.flatMap((filling) => {
    const region = regionOf(shell, filling);
    if (column !== undefined && !covers(region.across, column)) return [];
    if (filling.input === undefined) {
      const place = passing(m, shell, crossing, region);
      return select(place.due().and(place.row().eq(place.column())), filling.isNegated ? -1 : 1, 0);
    }
    const entry = m.read(
      EDGES.port(filling.input, kernel.type, column === undefined ? 0 : column - region.across.first),
    );
    return filling.isNegated ? entry.neg() : entry;
  });
  return orTree([constant(0, kernel.type), ...offers]).wrap(link);
}
