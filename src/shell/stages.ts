import { at } from '../base/index.js';
import { bool, select, stored, type Bit, type Register, type Registers, type Value } from '../hdl/index.js';
import type { Part } from '../hdl/signals/index.js';
import { axisOf, type StreamLayout } from './packets.js';

/** Whether the registers of a stage take a new value at this clock edge. */
export type Move = (stage: number) => Bit;

/** A value, and the pipeline stage at which it is valid. */
export interface Staged<T> {
  readonly item: T;
  readonly stage: number;
}

/** A value at stage `from`, carried to stage `to`. */
export function carry(m: Registers, name: string, value: Value, from: number, to: number, move: Move): Value {
  let carried = value;
  for (let stage = from + 1; stage <= to; stage++) carried = stored(m, `${name}_s${stage}`, carried, move(stage));
  return carried;
}

/** A flag that travels with a beat, by stage. A stalled stage passes on a bubble. */
export function token(m: Registers, name: string, source: Bit, from: number, move: Move): (stage: number) => Bit {
  const stages = [source];
  return (stage) => {
    for (let next = from + stages.length; next <= stage; next++) {
      const leaving = at(stages, stages.length - 1);
      const arriving = move(next - 1) === move(next) ? leaving : leaving.and(move(next - 1));
      stages.push(m.register(`${name}_s${next}`, bool).set(arriving, { when: move(next) }));
    }
    return at(stages, stage - from);
  };
}

/**
 * The last stage of an output, and the one place where a result waits until it may leave. One that is not taken at once
 * goes into a skid buffer, and the pipeline stops from the next cycle.
 */
export class CommitPoint {
  #isFree?: Bit;

  constructor(
    protected readonly m: Part,
    readonly stage: number,
    private readonly skidFull: () => Bit,
    /** By default every stage moves while the skid buffer is free. */
    readonly move: Move = () => this.#free(),
  ) {}

  /** A value at some stage, lined up with its beat, as the port shows it. */
  commit(name: string, value: Value, stage: number): Value {
    const aligned = carry(this.m, name, value, stage, this.stage, this.move);
    return select(this.skidFull(), stored(this.m, `${name}_skid`, aligned, this.#free()), aligned).named(name);
  }

  #free(): Bit {
    return (this.#isFree ??= this.skidFull().not());
  }
}

/** The control of a commit point. */
export class SkidControl {
  readonly full: Register<1>;
  readonly #state: Registers;

  constructor(
    private readonly m: Part,
    private readonly port: StreamLayout,
  ) {
    this.#state = m.group(`The skid buffer of ${port.name}: whether a result waits in it, and that result's marks.`);
    this.full = this.#state.register(`${port.name}_skid_full`, bool);
  }

  /** A flag of the beat at the commit point, carried through the skid buffer. */
  committed(label: string, mark: Bit): Bit {
    const kept = this.#state.register(`${this.port.name}_skid_${label}`, bool);
    return select(this.full, kept.set(mark, { when: this.full.not() }), mark);
  }

  /** Drives the port's handshake, and gives its `valid`. `arrives` says that a new beat is at the commit point. */
  close(arrives: Bit, last: Bit): Bit {
    const [{ m, full }, axis] = [this, axisOf(this.port)];
    const valid = full.or(arrives).named(`${this.port.name}_valid`);
    full.set(valid.and(m.read(axis.ready).not()));
    m.drive(axis.valid, valid);
    m.drive(axis.last, this.committed('last', last));
    return valid;
  }
}
