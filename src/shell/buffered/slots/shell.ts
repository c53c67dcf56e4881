import { Mesh, type ControlRequest, type SystolicArray } from '../../../array/index.js';
import { at, cached, count, get, type Dictionary } from '../../../base/index.js';
import { bool, HIGH, ringCounter, type Bit, type Module, type Value } from '../../../hdl/index.js';
import { nameOf, type Expression } from '../../../hdl/nodes/index.js';
import type { Part } from '../../../hdl/signals/index.js';
import { numberType, signatureOf } from '../../../kernel/index.js';
import { columnCycles, type StepArray, type StepPlan } from '../../../mapping/index.js';
import { laidOutWhole, type PacketLayout, type StreamLayout } from '../../packets.js';
import { BufferedShell, packetsNeeded, SHELL_CYCLES, type Store } from '../shell.js';
import { inputStore } from './input-store.js';
import type { Launch, Launcher } from './launcher.js';
import { outputStore } from './output-store.js';

function storesOf(plan: StepPlan, steps: StepArray): Store[] {
  const [{ slot }, { isSerial, slots, inputSlots }, lastColumn] = [plan.times, steps, plan.columns - 1];
  // Each column has a slot of its own in a line, so there the last one is the latest.
  const lastExit = isSerial
    ? steps.exitTime(lastColumn)
    : Math.max(...count(plan.columns).map((column) => steps.exitTime(column)));
  return signatureOf(plan).streams.map((stream) => {
    const port = laidOutWhole(stream, plan.size, isSerial);
    const isInput = port.direction === 'in';
    const lastUse = (isInput ? steps.entranceTime(lastColumn) : lastExit) + columnCycles(plan);
    const inUse = ((isInput ? inputSlots : slots) - 1) * slot + lastUse;
    return {
      port: isInput ? port : { ...port, latency: inUse + SHELL_CYCLES },
      packets: packetsNeeded(port, inUse, slots * slot),
      lastUse,
    };
  });
}

export function slotLayout(plan: StepPlan, steps: StepArray): PacketLayout {
  const streams = storesOf(plan, steps).map(({ port }) => port);
  return { streams, size: plan.size, keep: false, period: steps.slots * plan.times.slot };
}

/** The buffered shell of a factorisation. Every slot is the same, so each signal follows from the phase and an item's tags. */
export class SlotShell extends BufferedShell {
  readonly launcher: Launcher;
  readonly #stores: readonly Store[];
  readonly #packets: Dictionary<Value>;
  readonly #ages = new Map<Expression, Value[]>();
  readonly #samples = new Map<Expression, Map<number, Value>>();

  constructor(
    readonly plan: StepPlan,
    readonly steps: StepArray,
    launch: Launch,
  ) {
    const [stores, { slot }] = [storesOf(plan, steps), plan.times];
    // The last rows of a window may come after the last that anything is stored from.
    super(plan.kernel.name, slotLayout(plan, steps), stores, [
      slot,
      0,
      Math.max(...stores.map(({ lastUse }) => lastUse)) + slot,
    ]);
    this.#stores = stores;
    this.launcher = launch(this, this.isReady().named('is_ready'));
    const endsJob = this.launcher.launches.and(this.launcher.ends);
    this.#packets = Object.fromEntries(
      stores.map(({ port: { name }, packets }) => [
        name,
        ringCounter(this.pointers, `${name}_packet`, packets, endsJob),
      ]),
    );
  }

  answer(m: Part, request: ControlRequest): Value {
    return request.kind === 'move' ? HIGH : this.send(m, this.#valueOf(request));
  }

  feeders(): Module[] {
    return this.#stores.flatMap((store) => (store.port.direction === 'in' ? inputStore(this, store) : []));
  }

  override mesh(array: SystolicArray): Module {
    return new Mesh(array, this, this.launcher.edges()).finish();
  }

  collectors(): Module[] {
    return this.#stores.flatMap((store) => (store.port.direction === 'out' ? outputStore(this, store) : []));
  }

  /** High for each of so many rows, from `time` on, in every slot. */
  window(time: number, rows: number = this.plan.rows): Bit {
    return this.sequencer.at(this.#rowTimes(time, rows));
  }

  row(time: number): Value {
    const rows = this.plan.rows + this.plan.code.sums;
    return this.sequencer.number(
      `row_at_${time % this.plan.times.slot}`,
      numberType(rows),
      this.#rowTimes(time, rows),
      count(rows).map(BigInt),
    );
  }

  /** A tag of the item that has reached `time`, held for one slot. */
  tag(tag: Value, time: number): Value {
    return tag.node.kind === 'constant' ? tag : this.#sampled(tag, time, (value) => value);
  }

  /** The same of a bit, which is low if no item was launched. */
  holds(tag: Bit, time: number): Bit {
    return this.#sampled(tag, time, (value) => value.and(this.sequencer.isReal(time - 1))).as(bool);
  }

  /** Which of a store's packets belongs to the item that has reached `time`. */
  packet({ name }: StreamLayout, time: number): Value {
    return this.tag(get(this.#packets, name), time);
  }

  override control(): Module {
    const { launches, starts, endsInputs, ends } = this.launcher;
    for (const { port, lastUse } of this.#stores) {
      const isLast = this.holds(port.direction === 'in' ? endsInputs : ends, lastUse);
      get(this.flows, port.name).close(launches.and(starts), this.window(lastUse, 1).and(isLast));
    }
    this.sequencer.close(launches);
    return super.control();
  }

  #valueOf(request: ControlRequest): Value {
    const { rows, code, times, interval } = this.plan;
    switch (request.kind) {
      case 'window':
        return this.window(request.at);
      case 'long_window':
        return this.window(request.at, rows + code.sums);
      case 'pulse':
        return this.window(request.at, 1);
      case 'beat':
        return this.window(request.at % interval, times.slot / interval);
      case 'row':
        return this.row(request.at);
      case 'step':
        return this.launcher.step(request.site ?? [], request.at);
      case 'real':
      case 'leads':
      case 'works':
      case 'loads':
        return this.launcher.holds(request.kind, request.site ?? [], request.at);
      default:
        return this.unanswered(request);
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
      const state = this.m.group(
        `The tag "${name}" of each item in flight: by its age in slots, and as sampled for a time.`,
      );
      const [ages, age] = [cached(this.#ages, node, () => [tag]), Math.floor((time - 1) / this.plan.times.slot)];
      while (node.kind !== 'constant' && ages.length <= age + 1) {
        const later = state.register(`${name}_in_slot_${ages.length - 1}`, type);
        ages.push(later.set(at(ages, ages.length - 1), { when: this.sequencer.wraps }));
      }
      return state
        .register(`${name}_at_${time}`, type)
        .set(qualify(ages[age + 1] ?? tag), { when: this.window(time - 1, 1) });
    });
  }
}
