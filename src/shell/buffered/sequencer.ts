import { ascending, at, cached, count, groupBy } from '../../base/index.js';
import {
  allOf,
  anyOf,
  bitsFor,
  bool,
  constant,
  gated,
  HIGH,
  incremented,
  LOW,
  orTree,
  select,
  uint,
  Value,
  wrapTo,
} from '../../hdl/index.js';
import type { Bit, Builder, Register, Registers, Type } from '../../hdl/index.js';
import { constantNode } from '../../hdl/nodes/index.js';
import { progressionsOf, type Progression } from './progressions.js';

/** Signals that differ only in when they start. */
interface Shape {
  readonly name: string;
  /** The cycles in which one is high, counted from the first. */
  readonly highs: ReadonlySet<number>;
  /** By the phase in which each starts. */
  readonly copies: Map<number, Register<1>>;
}

// A later copy of a signal is the earlier one delayed, if that takes no more registers than this.
const MAX_TRAVEL = 4;

/** Strobes are shared, so each is named for its waveform. */
function nameOf(highs: readonly number[], number: number): string {
  const [, stride] = highs;
  if (stride === undefined) return 'pulse';
  return highs.every((high, index) => high === index * stride)
    ? `pulses_${highs.length}_by_${stride}`
    : `pattern_${number}`;
}

/**
 * The array runs one period over and over, and a job that is not there runs as a bubble. So every control signal follows
 * from the phase alone, however many jobs overlap. With no job in flight, it rests in the last phase.
 */
export class Sequencer {
  /** High in the last phase, when a job may be launched. */
  readonly wraps: Bit;
  readonly #phase: Register;
  readonly #strobes: Registers;
  readonly #counters: Registers;
  /** For each period of a job, whether a real job is in that period. */
  readonly #flight: readonly Register<1>[];
  readonly #shapes = new Map<string, Shape>();
  readonly #numbers = new Map<string, Value>();
  readonly #residues = new Map<number, Value>();
  readonly #closers: ((steps: Bit) => void)[] = [];

  /** Times are a job's own, from `first` to `last`. */
  constructor(
    m: Builder,
    private readonly period: number,
    private readonly first: number,
    last: number,
  ) {
    const state = m.group('The phase in the period, and for each period of a job, whether a real one is in it.');
    this.#strobes = m.group('Strobes, named for their shape and for the phase in which each starts.');
    this.#counters = m.group('Counters that follow the phase.');
    this.#phase = state.register('phase', uint(Math.max(1, bitsFor(period))), { reset: period - 1 });
    this.wraps = this.#phase.eq(period - 1).named('wraps');
    // One more cycle, so that no strobe is high in the idle phase.
    this.#flight = count(this.#ageAt(last + 1) + 1).map((age) => state.register(`in_flight_${age}`, bool));
  }

  /** High at these times of every period. They ascend, and lie within one. */
  at(times: readonly number[]): Bit {
    const [start] = times;
    if (start === undefined || times.length === this.period) return start === undefined ? LOW : HIGH;
    const highs = times.map((time) => time - start);
    const shape = cached(this.#shapes, highs.join(), () => ({
      name: nameOf(highs, this.#shapes.size),
      highs: new Set(highs),
      copies: new Map(),
    }));
    return this.#copy(shape, this.#phaseAt(start));
  }

  /** Whether the job that has reached this time is real, and no bubble. */
  isReal(time: number): Bit {
    return at(this.#flight, this.#ageAt(time));
  }

  /** High once for each real job. */
  event(time: number): Bit {
    return this.at([time]).and(this.isReal(time));
  }

  /** A small counter that has these values at these times, and any value at others. */
  number(name: string, type: Type, times: readonly number[], values: readonly bigint[]): Value {
    const changes = times
      .map((time, index) => ({ time, by: wrapTo(type, at(values, (index + 1) % values.length) - at(values, index)) }))
      .filter(({ by }) => by !== 0n);
    if (changes.length === 0) return new Value(constantNode(type, at(values, 0)));
    return cached(
      this.#numbers,
      [type.width, type.signed, times.map((time) => this.#phaseAt(time)), values].join(),
      () => {
        const wait = (time: number): number => this.#phaseAt(time + 1);
        const next = times.reduce((best, time, index) => (wait(time) < wait(at(times, best)) ? index : best), 0);
        const counter = this.#counters.register(name, type, { reset: at(values, next) });
        const kinds = [...groupBy(changes, ({ by }) => by)].map(([by, group]) => ({
          by: constant(by, type),
          due: this.at(group.map(({ time }) => time)),
        }));
        const change = orTree(kinds.map(({ by, due }) => gated(by, due)));
        this.#closers.push((steps) =>
          counter.set(counter.add(change).wrap(type).named(`${name}_next`), { when: steps }),
        );
        return counter;
      },
    );
  }

  /** Finishes the logic: `launches` starts a job, and may be high only with `wraps`. */
  close(launches: Bit): void {
    const steps = anyOf([this.wraps.not(), launches, ...this.#flight.slice(0, -1)]).named('steps');
    this.#flight.forEach((age, index) => age.set(this.#flight[index - 1] ?? launches, { when: this.wraps }));
    this.#phase.set(select(this.wraps, 0, incremented(this.#phase)), { when: steps });
    for (const shape of this.#shapes.values()) this.#drive(shape, steps);
    for (const close of this.#closers) close(steps);
  }

  #phaseAt(time: number): number {
    return (time - this.first) % this.period;
  }

  #ageAt(time: number): number {
    return Math.floor((time - this.first) / this.period);
  }

  #copy({ name, highs, copies }: Shape, start: number): Register<1> {
    const reset = Number(highs.has(this.period - 1 - start));
    return cached(copies, start, () => this.#strobes.register(`${name}_at_${start}`, bool, { reset }));
  }

  #drive(shape: Shape, steps: Bit): void {
    const starts = ascending(shape.copies.keys());
    const progressions = progressionsOf([...shape.highs]);
    starts.forEach((start, index) => {
      const earlier = starts[index - 1] ?? -Infinity;
      if (start - earlier > MAX_TRAVEL) {
        const decoded = progressions.flatMap((progression) => this.#decode(progression, start + this.period - 1));
        this.#copy(shape, start).set(orTree(decoded), { when: steps });
        return;
      }
      for (let phase = earlier + 1; phase <= start; phase++) {
        this.#copy(shape, phase).set(this.#copy(shape, phase - 1), { when: steps });
      }
    });
  }

  /** Whether the phase is in a progression that is moved on by `shift`, in two parts if it then passes the period's end. */
  #decode({ first, stride, length }: Progression, shift: number): Bit[] {
    const from = (first + shift) % this.period;
    const fitting = Math.min(length, Math.ceil((this.period - from) / stride));
    const to = from + (fitting - 1) * stride;
    const phase = this.#phase;
    const inStep = (): Bit => (stride === 1 ? HIGH : this.#residue(stride).eq(from % stride));
    const test = fitting === 1 ? phase.eq(from) : allOf([phase.ge(from), phase.le(to), inStep()]);
    return [
      test,
      ...(fitting < length ? this.#decode({ first: to + stride, stride, length: length - fitting }, 0) : []),
    ];
  }

  /** The phase modulo a stride. */
  #residue(stride: number): Value {
    if ((stride & (stride - 1)) === 0) return this.#phase.bits(bitsFor(stride) - 1, 0);
    return cached(this.#residues, stride, () => {
      const counter = this.#counters.register(`phase_mod_${stride}`, uint(bitsFor(stride)), {
        reset: (this.period - 1) % stride,
      });
      const next = select(this.wraps.or(counter.eq(stride - 1)), 0, incremented(counter));
      this.#closers.push((steps) => counter.set(next, { when: steps }));
      return counter;
    });
  }
}
