import { cached } from '../../base/collections.js';
import { Part } from '../../hdl/assemble.js';
import { ringCounter } from '../../hdl/counter.js';
import { nameOf } from '../../hdl/expression.js';
import type { Expression } from '../../hdl/expression.js';
import { anyOf, HIGH } from '../../hdl/logic.js';
import type { Module } from '../../hdl/module.js';
import { Scope } from '../../hdl/names.js';
import { bitsFor, bool, uint } from '../../hdl/type.js';
import type { Bit, Value } from '../../hdl/value.js';
import { alarmKey } from '../alarms.js';
import type { StreamLayout } from '../layout.js';
import { framedIntake } from '../shell/intake.js';

/** Three cycles from an input's last beat to the first of its job, and two from a result's last write to its first beat. */
export const SHELL_CYCLES = 5;

/** The packets that a buffer must hold for jobs to follow each other, if each is in use for so long after its launch. */
export function packetsNeeded({ beats = 1 }: StreamLayout, inUse: number, period: number): number {
  // A packet keeps its room from its first beat to its last use, or the other way round, and each count lags a cycle.
  return Math.ceil((inUse + beats + 2) / period);
}

/** A port's side of its buffer. */
export interface Gate {
  /** A beat goes into the buffer, or comes out. */
  readonly moves: Bit;
  readonly beat: Value;
  /** Whether a job could be launched, as far as this port goes. */
  readonly allows: Bit;
  /** `isDone` is high once for each job, when the array has used the buffer for the last time. */
  close(launches: Bit, isDone: Bit): void;
}

/** What is common to the control of arrays that never stall: the handshakes, and signals for the other parts. */
export class Dispatcher {
  readonly m = new Part('control', {
    role: 'control',
    about: 'Handshakes, buffer addresses and the timetable of the array.',
  });
  readonly #signals: Record<string, Value> = {};
  readonly #keys = new Map<Expression, string>();
  readonly #scope = new Scope([]);
  readonly #malformed: Bit[] = [];
  readonly #live = this.m.register('live', bool).set(HIGH);

  /** One of the control's values, as another part reads it. */
  send<W extends number>(part: Part, value: Value<W>): Value<W> {
    const { node, type } = value;
    if (node.kind === 'constant') return value;
    const name = nameOf(node, 'signal');
    const key = cached(this.#keys, node, () => `:${this.#scope.claim(name)}`);
    this.#signals[key] = value;
    return part.read(key, type);
  }

  protected gate(port: StreamLayout, packets: number): Gate {
    return port.direction === 'in' ? this.#entrance(port, packets) : this.#exit(port, packets);
  }

  protected built(): Module {
    return this.m.finish({ ...this.#signals, [alarmKey('malformed')]: anyOf(this.#malformed) });
  }

  /** A count of packets. */
  #tally(name: string, packets: number): { readonly held: Value; close(up: Bit, down: Bit): void } {
    const held = this.m.register(name, uint(bitsFor(packets + 1)));
    return { held, close: (up, down) => void held.set(held.add(up).sub(down).wrap(held.type)) };
  }

  #entrance(port: StreamLayout, packets: number): Gate {
    const [{ m }, { name, beats = 1 }] = [this, port];
    const intake = framedIntake(m, port, this.#live);
    const [stored, waiting] = [this.#tally(`${name}_stored`, packets), this.#tally(`${name}_waiting`, packets)];
    const moves = intake.present.and(stored.held.ne(packets)).named(`${name}_take`);
    const beat = ringCounter(m, `${name}_beat`, beats, moves);
    const ends = beat.eq(beats - 1).named(`${name}_ends`);
    const { ready, malformed } = intake.close(moves, ends);
    Object.assign(this.#signals, { [`${port.port}_tready`]: ready, [`${name}:padding`]: intake.padding });
    this.#malformed.push(malformed);
    const close: Gate['close'] = (launches, isDone) => {
      stored.close(moves.and(ends), isDone);
      waiting.close(moves.and(ends), launches);
    };
    return { moves, beat, allows: waiting.held.any(), close };
  }

  #exit(port: StreamLayout, packets: number): Gate {
    const [{ m }, { name, beats = 1 }] = [this, port];
    const [claimed, finished] = [this.#tally(`${name}_claimed`, packets), this.#tally(`${name}_finished`, packets)];
    const valid = m.register(`${name}_valid`, bool);
    const isFree = valid
      .not()
      .or(m.flag(`${port.port}_tready`))
      .named(`${name}_free`);
    const moves = isFree.and(finished.held.any()).named(`${name}_send`);
    const beat = ringCounter(m, `${name}_beat`, beats, moves);
    const ends = beat.eq(beats - 1).named(`${name}_ends`);
    this.#signals[`${port.port}_tvalid`] = valid.set(moves, { when: isFree });
    this.#signals[`${port.port}_tlast`] = m.register(`${name}_last`, bool).set(ends, { when: moves });
    const close: Gate['close'] = (launches, isDone) => {
      finished.close(isDone, moves.and(ends));
      claimed.close(launches, moves.and(ends));
    };
    return { moves, beat, allows: claimed.held.ne(packets), close };
  }
}
