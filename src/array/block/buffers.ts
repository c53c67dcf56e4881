import { at, cached, count, groupBy } from '../../base/collections.js';
import { Part } from '../../hdl/assemble.js';
import { gated, orTree } from '../../hdl/logic.js';
import type { Module } from '../../hdl/module.js';
import type { Memory } from '../../hdl/parts.js';
import { constant } from '../../hdl/value.js';
import type { Value } from '../../hdl/value.js';
import { joinLanes } from '../layout.js';
import { lanesAtPort, portRegister } from '../shell/feeder.js';
import type { Bank, Buffer } from './banks.js';
import type { Control } from './control.js';

function memoryOf(m: Part, { port, packets }: Buffer, { lane, words }: Bank): Memory {
  return m.memory(`lane_${lane}`, port.type, packets * words);
}

function crossingsOf({ uses }: Bank): { readonly edge: string; readonly time: number }[] {
  return uses.flatMap(({ edges, time }) => edges.map((edge) => ({ edge, time })));
}

/** Keeps an input's packets, and brings each value to the PE at which it enters, in its cycle. */
export function bufferedFeeder(control: Control, buffer: Buffer): Module {
  const { port, banks } = buffer;
  const m = new Part(`${port.name}_feeder`, { role: 'skew', about: `Buffers ${port.name}, and feeds it to the PEs.` });
  const [lanes, register, taken] = [lanesAtPort(m, port), portRegister(m, port, true), new Map<number, Value>()];
  const stored = (name: string, value: Value): Value => m.register(name, port.type, { reset: 'none' }).set(value);
  const deliveries = banks.flatMap((bank, number) => {
    const { lane } = bank;
    const [memory, write, read] = [
      memoryOf(m, buffer, bank),
      control.portSide(buffer, bank),
      control.arraySide(buffer, bank),
    ];
    const value = cached(taken, lane, () => register(`lane_${lane}`, at(lanes, lane)));
    memory.write(control.send(m, write.address), value, { when: control.send(m, write.enable) });
    const word = stored(`lane_${lane}_read`, memory.read(control.send(m, read.address)));
    return crossingsOf(bank).map((crossing) => ({ ...crossing, number, word }));
  });

  const shared = new Map<string, Value>();
  const inlets = [...groupBy(deliveries, ({ edge }) => edge)].map(([edge, own]): [string, Value] => {
    const offers = [...groupBy(own, ({ word }) => word)].map(([value, group]) => ({
      value,
      times: group.map(({ time }) => time - 1),
    }));
    // PEs that are fed by one bank alone, the same one, share an inlet.
    return [
      edge,
      cached(shared, offers.length === 1 ? String(at(own, 0).number) : edge, () =>
        stored(edge, control.inTurn(m, offers)),
      ),
    ];
  });
  return m.finish(Object.fromEntries(inlets));
}

/** Takes each result as it leaves its PE, and sends a job's packet once that is whole. */
export function bufferedCollector(control: Control, buffer: Buffer): Module {
  const { port, banks, beats } = buffer;
  const m = new Part(`${port.name}_collector`, {
    role: 'output',
    about: `Gathers ${port.name} from the PEs, and sends it.`,
  });
  const words = banks.map((bank) => {
    const [memory, write, read] = [
      memoryOf(m, buffer, bank),
      control.arraySide(buffer, bank),
      control.portSide(buffer, bank),
    ];
    const offers = [...groupBy(crossingsOf(bank), ({ edge }) => edge)].map(([edge, group]) => ({
      value: m.read(edge, port.type),
      times: group.map(({ time }) => time + 1),
    }));
    memory.write(control.send(m, write.address), control.inTurn(m, offers), { when: control.send(m, write.enable) });
    const word = memory.read(control.send(m, read.address));
    return {
      lane: bank.lane,
      value: bank.words === beats ? word : gated(word, control.send(m, read.enable)),
    };
  });
  const byLane = groupBy(words, ({ lane }) => lane);
  const lanes = count(port.lanes).map((lane) => {
    const values = byLane.get(lane)?.map(({ value }) => value);
    if (!values) return constant(0, port.type);
    const when = control.send(m, control.moves(buffer));
    return m.register(`lane_${lane}`, port.type, { reset: 'none' }).set(orTree(values), { when });
  });
  return m.finish({ [`${port.port}_tdata`]: joinLanes(port, lanes) });
}
