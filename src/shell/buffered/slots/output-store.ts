import { count, get, own } from '../../../base/index.js';
import { ringCounter, stored, type Module, type Value } from '../../../hdl/index.js';
import { signal, type Signal } from '../../../hdl/signals/index.js';
import { numberType } from '../../../kernel/index.js';
import { ColumnPart, EDGES, type StepPlan } from '../../../mapping/index.js';
import { axisOf, driveLanes, type StreamLayout } from '../../packets.js';
import type { Store } from '../shell.js';
import type { SlotShell } from './shell.js';
import { addressIn, depthOf, passing } from './store.js';

function sourceRow({ candidates }: StepPlan, { name }: StreamLayout): Signal {
  return signal(`${name}:row`, numberType(candidates));
}

/** Which row of the matrix each row of an output is: the one that led in that step. */
function orderTable(
  shell: SlotShell,
  { port, packets }: Store,
  wanted: { readonly packet: Value; readonly row: Value },
): Module {
  const [{ plan }, { ranks }] = [shell, shell.launcher];
  const m = new ColumnPart(plan, `${port.name}_order`, 'The rows in the order in which they led.', 'control');
  const grid = { packets, rows: plan.steps, columns: 1 };
  const [type, rank] = [numberType(plan.candidates), m.read(EDGES.ranks(plan))];
  const table = m.memory('rows', type, depthOf(grid));
  const { due, row } = passing(m, shell, ranks, {
    down: { first: 0, length: plan.candidates },
    across: { first: 0, length: plan.steps },
  });
  const packet = shell.send(m, shell.packet(port, ranks.time));
  const step = rank.sub(1).wrap(rank.type);
  table.write(addressIn(grid, packet, step, step), row().wrap(type), { when: due().and(rank.any()) });
  const address = addressIn(grid, shell.send(m, wanted.packet), shell.send(m, wanted.row), step);
  return m.replicated({ [sourceRow(plan, port).key]: [table.read(address), shell.send(m, shell.moves(port))] });
}

/** Takes an output's columns as they leave the PEs, and sends its packet by rows once that is whole. */
export function outputStore(shell: SlotShell, store: Store): Module[] {
  const { port, packets } = store;
  const { kernel, spans, size, candidates } = shell.plan;
  const { name, type, beats = 1 } = port;
  const m = new ColumnPart(shell.plan, `${name}_collector`, `Gathers ${name} from the PEs, and sends it.`, 'output');
  const extract = own(kernel.outputs, name);
  const rows = extract ? get(size, extract.rows) : candidates;
  const isOrdered = kernel.cells.pivots && (!extract || extract.from === kernel.rows[0]);

  const [moves, perLane] = [shell.moves(port), beats / rows];
  const column = ringCounter(shell.pointers, `${name}_column`, perLane, moves);
  const endsRow = moves.and(column.eq(perLane - 1));
  const row = ringCounter(shell.pointers, `${name}_row`, rows, endsRow);
  const packet = ringCounter(shell.pointers, `${name}_sending`, packets, endsRow.and(row.eq(rows - 1)));
  const source = isOrdered ? m.read(sourceRow(shell.plan, port)) : shell.send(m, row);

  const wordOf = (lane: number, label: string): Value => {
    if (!extract) return m.words.encoded(label, source);
    const region = {
      down: { ...get(spans, extract.from), length: isOrdered ? candidates : rows },
      across: get(spans, extract.columns),
    };
    const grid = { packets, rows: region.down.length, columns: perLane };
    const word = m.words.encoded(label, m.read(EDGES.port(name, type, lane)));
    const [memory, write] = [
      m.memory(label, word.type, depthOf(grid)),
      passing(m, shell, shell.launcher.exit(region.across.first + lane), region),
    ];
    const filled = shell.send(m, shell.packet(port, write.time));
    memory.write(addressIn(grid, filled, write.row(), write.column()), word, { when: write.due() });
    return memory.read(addressIn(grid, shell.send(m, packet), source, shell.send(m, column)));
  };
  const lanes = count(port.lanes).map((lane) => {
    const label = `lane_${lane}`;
    return m.words.decoded(label, stored(m, label, wordOf(lane, label), shell.send(m, moves)), type, () =>
      m.read(axisOf(port).valid),
    );
  });
  driveLanes(m, port, lanes);
  return [...(isOrdered ? [orderTable(shell, store, { packet, row })] : []), m.finish()];
}
