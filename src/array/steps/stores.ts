import { count, get, own } from '../../base/collections.js';
import { ringCounter } from '../../hdl/counter.js';
import { gated, orTree } from '../../hdl/logic.js';
import type { Module } from '../../hdl/module.js';
import { stored } from '../../hdl/retime.js';
import { bitsFor, uint } from '../../hdl/type.js';
import { constant, select } from '../../hdl/value.js';
import type { Bit, Value } from '../../hdl/value.js';
import type { Filling } from '../../kernel/factorisation/factorisation.js';
import { covers, numberType } from '../../kernel/factorisation/sized.js';
import type { Span } from '../../kernel/factorisation/sized.js';
import { joinLanes } from '../layout.js';
import { lanesAtPort, portRegister } from '../shell/feeder.js';
import { portLaneKey } from './arrangement.js';
import type { Crossing, Wiring } from './arrangement.js';
import type { SlotControl, Store } from './control.js';
import { Frame } from './frame.js';

/** A block of the matrix. */
interface Region {
  readonly down: Span;
  readonly across: Span;
}

/** A store has a memory for each lane, with these words of each packet. */
interface Grid {
  readonly packets: number;
  readonly rows: number;
  readonly columns: number;
}

function depthOf({ packets, rows, columns }: Grid): number {
  return Math.max(2, packets * rows * columns);
}

function addressIn(grid: Grid, packet: Value, row: Value, column: Value): Value {
  const line = grid.packets === 1 ? row : packet.mul(grid.rows).add(row);
  const word = grid.columns === 1 ? line : line.mul(grid.columns).add(column);
  return word.wrap(uint(bitsFor(depthOf(grid)))).named('address');
}

/** Each is asked for only where it is needed, so that the control builds no more than that. */
interface Passing {
  readonly time: number;
  readonly due: () => Bit;
  /** Within the block. */
  readonly row: () => Value;
  readonly column: () => Value;
}

/** A block's entries as they pass a crossing, `early` cycles ahead, as a part has them from the control. */
function passing(
  m: Frame,
  control: SlotControl,
  crossing: Crossing,
  { down, across }: Region,
  early: number = 0,
): Passing {
  const time = crossing.time + down.first * control.plan.interval - early;
  const column = (): Value => control.send(m, control.tag(crossing.column, time));
  return {
    time,
    due: (): Bit =>
      control
        .send(m, control.window(time, down.length))
        .and(control.send(m, control.holds(crossing.passes, time)))
        .and(column().ge(across.first))
        .and(column().lt(across.first + across.length)),
    row: (): Value => control.send(m, control.row(time)),
    column: (): Value => column().sub(across.first).wrap(numberType(across.length)),
  };
}

function regionOf({ plan: { spans } }: SlotControl, { rows, columns }: Pick<Filling, 'rows' | 'columns'>): Region {
  return { down: get(spans, rows), across: get(spans, columns) };
}

/** Keeps an input's packets, which come by rows, and hands out their columns. A lane is zero unless it is due. */
export function feeder(wiring: Wiring, { port, packets }: Store, filling: Filling): Module {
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

/** Which row of the matrix each row of an output is: the one that led in that step. */
function orderTable(
  wiring: Wiring,
  { port, packets }: Store,
  wanted: { readonly packet: Value; readonly row: Value },
): Module {
  const { control, ranks } = wiring;
  const { plan } = control;
  const m = new Frame(plan, `${port.name}_order`, {
    role: 'control',
    about: 'The rows in the order in which they led.',
  });
  const grid = { packets, rows: plan.steps, columns: 1 };
  const [type, rank] = [numberType(plan.candidates), m.read('rank', numberType(plan.steps))];
  const table = m.memory('rows', type, depthOf(grid));
  const { due, row } = passing(m, control, ranks, {
    down: { first: 0, length: plan.candidates },
    across: { first: 0, length: plan.steps },
  });
  const packet = control.send(m, control.packet(port, ranks.time));
  const step = rank.sub(1).wrap(rank.type);
  table.write(addressIn(grid, packet, step, step), row().wrap(type), { when: due().and(rank.any()) });
  const address = addressIn(grid, control.send(m, wanted.packet), control.send(m, wanted.row), step);
  return m.replicated({ [`${port.name}:row`]: [table.read(address), control.send(m, control.moves(port))] });
}

/** Takes an output's columns as they leave the PEs, and sends its packet by rows once that is whole. */
export function collector(wiring: Wiring, store: Store): Module[] {
  const [{ control }, { port, packets }] = [wiring, store];
  const { kernel, spans, size, candidates } = control.plan;
  const { name, type, beats = 1 } = port;
  const m = new Frame(control.plan, `${name}_collector`, {
    role: 'output',
    about: `Gathers ${name} from the PEs, and sends it.`,
  });
  const extract = own(kernel.outputs, name);
  const rows = extract ? get(size, extract.rows) : candidates;
  const isOrdered = kernel.cells.pivots && (!extract || extract.from === kernel.rows[0]);

  const [moves, perLane] = [control.moves(port), beats / rows];
  const column = ringCounter(control.m, `${name}_column`, perLane, moves);
  const endsRow = moves.and(column.eq(perLane - 1));
  const row = ringCounter(control.m, `${name}_row`, rows, endsRow);
  const packet = ringCounter(control.m, `${name}_sending`, packets, endsRow.and(row.eq(rows - 1)));
  const source = isOrdered ? m.read(`${name}:row`, numberType(candidates)) : control.send(m, row);

  const wordOf = (lane: number, label: string): Value => {
    if (!extract) return m.encoded(label, source);
    const region = {
      down: { ...get(spans, extract.from), length: isOrdered ? candidates : rows },
      across: get(spans, extract.columns),
    };
    const grid = { packets, rows: region.down.length, columns: perLane };
    const word = m.encoded(label, m.read(portLaneKey(name, lane), type));
    const [memory, write] = [
      m.memory(label, word.type, depthOf(grid)),
      passing(m, control, wiring.exit(region.across.first + lane), region),
    ];
    const filled = control.send(m, control.packet(port, write.time));
    memory.write(addressIn(grid, filled, write.row(), write.column()), word, { when: write.due() });
    return memory.read(addressIn(grid, control.send(m, packet), source, control.send(m, column)));
  };
  const lanes = count(port.lanes).map((lane) => {
    const label = `lane_${lane}`;
    return m.decoded(label, stored(m, label, wordOf(lane, label), control.send(m, moves)), type, () =>
      m.flag(`${port.port}_tvalid`),
    );
  });
  return [
    ...(isOrdered ? [orderTable(wiring, store, { packet, row })] : []),
    m.finish({ [`${port.port}_tdata`]: joinLanes(port, lanes) }),
  ];
}
