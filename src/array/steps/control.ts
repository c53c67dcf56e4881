import { at, byName, cached, count, get } from '../../base/collections.js';
import type { Dictionary } from '../../base/collections.js';
import type { Builder } from '../../hdl/builder.js';
import { ringCounter } from '../../hdl/counter.js';
import { nameOf } from '../../hdl/expression.js';
import type { Expression } from '../../hdl/expression.js';
import { allOf } from '../../hdl/logic.js';
import type { Module } from '../../hdl/module.js';
import { bool } from '../../hdl/type.js';
import type { Bit, Value } from '../../hdl/value.js';
import { numberType } from '../../kernel/factorisation/sized.js';
import { Dispatcher } from '../block/dispatcher.js';
import type { Gate } from '../block/dispatcher.js';
import { Sequencer } from '../block/sequencer.js';
import type { StreamLayout } from '../layout.js';
import { parseCue } from './cues.js';
import type { Condition, Cue } from './cues.js';
import type { Frame, Seating } from './frame.js';
import type { StepPlan } from './plan.js';

/** When an item's first column reaches the first PE. Its store is addressed a cycle before, and that is set up in another. */
export const START = 2;

/** What goes into the array in one slot: a column, or a whole job. These bits describe the next. */
export interface Launcher {
  readonly launches: Bit;
  /** It is its job's first item, the last to read the inputs, or the last of all. */
  readonly starts: Bit;
  readonly endsInputs: Bit;
  readonly ends: Bit;
}

/** A port and its store. */
export interface Store {
  readonly port: StreamLayout;
  readonly packets: number;
  /** When the job's last item to use it does so for the last time. */
  readonly lastUse: number;
}

/** Where a PE sits in time, and what is true of the column that it has at a time of the item's. */
interface Seat {
  readonly time: number;
  readonly site: readonly number[];
  holds(condition: Condition, time: number): Bit;
  step(time: number): Value;
}

/** The control of a factorisation's array. Every slot is the same, so each signal follows from the phase and an item's tags. */
export class SlotControl<L extends Launcher = Launcher> extends Dispatcher {
  readonly launcher: L;
  readonly #sequencer: Sequencer;
  readonly #stores: Dictionary<{ readonly store: Store; readonly gate: Gate; readonly packet: Value }>;
  readonly #ages = new Map<Expression, Value[]>();
  readonly #samples = new Map<Expression, Map<number, Value>>();

  constructor(
    readonly plan: StepPlan,
    stores: readonly Store[],
    launcher: (m: Builder, wraps: Bit, isReady: Bit) => L,
  ) {
    super();
    const { slot } = plan.times;
    // The last rows of a window may come after the last that anything is stored from.
    this.#sequencer = new Sequencer(this.m, slot, 0, Math.max(...stores.map(({ lastUse }) => lastUse)) + slot);
    const gated = stores.map((store) => ({ name: store.port.name, store, gate: this.gate(store.port, store.packets) }));
    this.launcher = launcher(
      this.m,
      this.#sequencer.wraps,
      allOf(gated.map(({ gate }) => gate.allows)).named('is_ready'),
    );
    const { launches, ends } = this.launcher;
    this.#stores = byName(gated, ({ name, store, gate }) => ({
      store,
      gate,
      packet: ringCounter(this.m, `${name}_packet`, store.packets, launches.and(ends)),
    }));
  }

  /** High for each of so many rows, from `time` on, in every slot. */
  window(time: number, rows: number = this.plan.rows): Bit {
    return this.#sequencer.at(this.#rowTimes(time, rows));
  }

  row(time: number): Value {
    const rows = this.plan.rows + this.plan.guard.sums;
    const name = `row_at_${time % this.plan.times.slot}`;
    return this.#sequencer.number(name, numberType(rows), this.#rowTimes(time, rows), count(rows).map(BigInt));
  }

  /** What a tag was at the launch of the item that has reached `time`. It stands for a slot. */
  tag(tag: Value, time: number): Value {
    return tag.node.kind === 'constant' ? tag : this.#sampled(tag, time, (value) => value);
  }

  /** The same of a bit, which is low if no item was launched. */
  holds(tag: Bit, time: number): Bit {
    return this.#sampled(tag, time, (value) => value.and(this.#sequencer.isReal(time - 1))).as(bool);
  }

  /** High when a beat goes into a port's store, or comes out. */
  moves({ name }: StreamLayout): Bit {
    return get(this.#stores, name).gate.moves;
  }

  /** Which of a store's packets belongs to the item that has reached `time`. */
  packet({ name }: StreamLayout, time: number): Value {
    return this.tag(get(this.#stores, name).packet, time);
  }

  /** Puts a PE in its place in a mesh, with its cues. */
  seating(mesh: Frame, seat: Seat): Seating {
    const driver = (key: string): Value | undefined => {
      const asked = parseCue(key);
      return asked && this.send(mesh, this.#answer(seat, asked.cue, seat.time + asked.time));
    };
    return { site: seat.site, driver };
  }

  finish(): Module {
    const { launches, starts, endsInputs, ends } = this.launcher;
    for (const { store, gate } of Object.values(this.#stores)) {
      const isLast = this.holds(store.port.direction === 'in' ? endsInputs : ends, store.lastUse);
      gate.close(launches.and(starts), this.window(store.lastUse, 1).and(isLast));
    }
    this.#sequencer.close(launches);
    return this.built();
  }

  #answer(seat: Seat, cue: Cue, time: number): Value {
    const { rows, guard, times, interval } = this.plan;
    switch (cue) {
      case 'window':
        return this.window(time);
      case 'long_window':
        return this.window(time, rows + guard.sums);
      case 'pulse':
        return this.window(time, 1);
      case 'beat':
        return this.window(time % interval, times.slot / interval);
      case 'row':
        return this.row(time);
      case 'step':
        return seat.step(time);
      default:
        return seat.holds(cue, time);
    }
  }

  #rowTimes(time: number, rows: number): number[] {
    return count(rows).map((row) => time + row * this.plan.interval);
  }

  /** A tag moves one register on in each slot, and is taken from there in the cycle before it is needed. */
  #sampled(tag: Value, time: number, qualify: (value: Value) => Value): Value {
    const { node, type } = tag;
    const name = nameOf(node, 'real');
    const samples = cached(this.#samples, node, () => new Map<number, Value>());
    return cached(samples, time, () => {
      const [ages, age] = [cached(this.#ages, node, () => [tag]), Math.floor((time - 1) / this.plan.times.slot)];
      while (node.kind !== 'constant' && ages.length <= age + 1) {
        const later = this.m.register(`${name}_in_slot_${ages.length - 1}`, type);
        ages.push(later.set(at(ages, ages.length - 1), { when: this.#sequencer.wraps }));
      }
      const value = qualify(ages[age + 1] ?? tag);
      return this.m.register(`${name}_at_${time}`, type).set(value, { when: this.window(time - 1, 1) });
    });
  }
}
