import { count, get, own } from '../../base/collections.js';
import { ringCounter } from '../../hdl/counter.js';
import type { Module } from '../../hdl/module.js';
import { stored } from '../../hdl/retime.js';
import type { Value } from '../../hdl/value.js';
import { numberType } from '../../kernel/factorisation/sized.js';
import { joinLanes } from '../layout.js';
import { portLaneKey } from './arrangement.js';
import type { Wiring } from './arrangement.js';
import type { Store } from './control.js';
import { Frame } from './frame.js';
import { addressIn, depthOf, passing } from './store.js';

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
export function outputStore(wiring: Wiring, store: Store): Module[] {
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
