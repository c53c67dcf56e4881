import { at, cached, known } from '../../base/collections.js';
import { Part } from '../../hdl/assemble.js';
import { ringCounter } from '../../hdl/counter.js';
import { allOf, anyOf, gated, HIGH, tree } from '../../hdl/logic.js';
import type { Module } from '../../hdl/module.js';
import { Scope } from '../../hdl/names.js';
import type { Expression } from '../../hdl/expression.js';
import { bitsFor, bool, uint } from '../../hdl/type.js';
import { select } from '../../hdl/value.js';
import type { Bit, Value } from '../../hdl/value.js';
import { alarmKey } from '../alarms.js';
import { framedIntake } from '../shell/intake.js';
import { accessTime, launchTime } from './banks.js';
import type { Bank, Buffer } from './banks.js';
import { Sequencer } from './sequencer.js';
import type { Timetable } from './timetable.js';

/** One side of a bank: where it is read or written, and whether. */
export interface Access {
  readonly address: Value;
  readonly enable: Bit;
}

/** A port's side of its buffer. */
interface Gate {
  /** A beat goes into the buffer, or comes out. */
  readonly moves: Bit;
  readonly beat: Value;
  /** Whether a job could be launched, as far as this port goes. */
  readonly allows: Bit;
  close(launches: Bit): void;
}

/** Every handshake, address and select of an array that follows a timetable, and no data. Parts ask it for them. */
export class Control {
  readonly sequencer: Sequencer;
  readonly #m = new Part('control', {
    role: 'control',
    about: 'Handshakes, buffer addresses and the timetable of the array.',
  });
  readonly #signals: Record<string, Value> = {};
  readonly #keys = new Map<Expression, string>();
  readonly #scope = new Scope([]);
  readonly #gates = new Map<Buffer, Gate>();
  readonly #accesses = new Map<string, Access>();
  readonly #rings = new Map<number, Value>();
  readonly #realities = new Map<number, Bit>();
  readonly #malformed: Bit[] = [];

  constructor(timetable: Timetable, buffers: readonly Buffer[]) {
    const last = Math.max(timetable.end, ...buffers.map(({ lastUse }) => lastUse));
    this.sequencer = new Sequencer(this.#m, timetable.period, launchTime(timetable), last);
    const live = this.#m.register('live', bool).set(HIGH);
    for (const buffer of buffers) {
      this.#gates.set(buffer, buffer.port.direction === 'in' ? this.#entrance(buffer, live) : this.#exit(buffer));
    }
  }

  /** One of the control's values, as another part reads it. */
  send<W extends number>(part: Part, value: Value<W>): Value<W> {
    const { node, type } = value;
    if (node.kind === 'constant') return value;
    const name = node.label ?? (node.kind === 'net' ? node.name.replace(/_q$/, '') : 'signal');
    const key = cached(this.#keys, node, () => `:${this.#scope.claim(name)}`);
    this.#signals[key] = value;
    return part.read(key, type);
  }

  /** A pointer that goes round a memory which is a long delay. */
  ring(words: number): Value {
    return cached(this.#rings, words, () => ringCounter(this.#m, `ring_${words}`, words, HIGH));
  }

  /** High when a beat goes into a buffer, or comes out. */
  moves(buffer: Buffer): Bit {
    return this.#gate(buffer).moves;
  }

  /** `enable` says that the beat at the port is one of the bank's; for an input, also that it moves. */
  portSide(buffer: Buffer, { firstBeat, words: length }: Bank): Access {
    const { port, beats, packets } = buffer;
    const name = length === beats ? port.name : `${port.name}_beats_${firstBeat}_to_${firstBeat + length - 1}`;
    return cached(this.#accesses, `port ${name}`, () => {
      const { moves, beat } = this.#gate(buffer);
      const isOwn = length === beats ? HIGH : beat.ge(firstBeat).and(beat.lt(firstBeat + length));
      const address = ringCounter(this.#m, `${name}_pointer`, packets * length, moves.and(isOwn));
      return { address, enable: (port.direction === 'in' ? moves.and(isOwn) : isOwn).named(`${name}_due`) };
    });
  }

  /** High at these times of a job, unless that is a blank. */
  whenReal(name: string, times: readonly number[]): Bit {
    const { sequencer } = this;
    const opening = at(times, 0) - 1;
    const isReal = cached(this.#realities, opening, () =>
      this.#m.register(`${name}_real`, bool).set(sequencer.isReal(opening), { when: sequencer.at([opening]) }),
    );
    return sequencer.at(times).and(isReal).named(name);
  }

  /** A blank job reads what it likes, and writes nothing. */
  arraySide({ port, packets }: Buffer, { lane, words: length, uses }: Bank): Access {
    const [m, { sequencer }, name] = [this.#m, this, `${port.name}_${lane}`];
    const inOrder = uses.toSorted((left, right) => left.time - right.time);
    const [times, words] = [inOrder.map((use) => accessTime(port, use)), inOrder.map(({ word }) => BigInt(word))];
    return cached(this.#accesses, [port.direction, packets, times, words].join(), () => {
      const [type, lastBase] = [uint(bitsFor(packets * length)), (packets - 1) * length];
      const base = m.register(`${name}_base`, type, { reset: lastBase });
      base.set(select(base.eq(lastBase), 0, base.add(length).wrap(type)), { when: sequencer.event(at(times, 0) - 1) });
      const word = sequencer.number(`${name}_word`, uint(Math.max(1, bitsFor(length))), times, words);
      return {
        address: base.add(word).wrap(type).named(`${name}_address`),
        enable: port.direction === 'in' ? HIGH : this.whenReal(`${name}_write`, times),
      };
    });
  }

  /** The one of some values whose times these are, as `part` has it. */
  inTurn(part: Part, offers: readonly { readonly value: Value; readonly times: readonly number[] }[]): Value {
    if (offers.length === 1) return at(offers, 0).value;
    const due = (times: readonly number[]): Bit =>
      this.send(part, this.sequencer.at(times.toSorted((left, right) => left - right)));
    return tree(
      offers.map(({ value, times }) => gated(value, due(times))),
      (left, right) => left.or(right),
    );
  }

  finish(): Module {
    const gates = [...this.#gates.values()];
    const launches = allOf([this.sequencer.wraps, ...gates.map(({ allows }) => allows)]).named('launches');
    for (const gate of gates) gate.close(launches);
    this.sequencer.close(launches);
    return this.#m.finish({ ...this.#signals, [alarmKey('malformed')]: anyOf(this.#malformed) });
  }

  #gate(buffer: Buffer): Gate {
    return known(this.#gates, buffer);
  }

  /** A count of packets. */
  #tally(name: string, { packets }: Buffer): { readonly held: Value; close(up: Bit, down: Bit): void } {
    const held = this.#m.register(name, uint(bitsFor(packets + 1)));
    return { held, close: (up, down) => void held.set(held.add(up).sub(down).wrap(held.type)) };
  }

  #entrance(buffer: Buffer, live: Bit): Gate {
    const [m, { port, beats, packets, lastUse }] = [this.#m, buffer];
    const { name } = port;
    const intake = framedIntake(m, port, live);
    const [stored, waiting] = [this.#tally(`${name}_stored`, buffer), this.#tally(`${name}_waiting`, buffer)];
    const moves = intake.present.and(stored.held.ne(packets)).named(`${name}_take`);
    const beat = ringCounter(m, `${name}_beat`, beats, moves);
    const ends = beat.eq(beats - 1).named(`${name}_ends`);
    const { ready, malformed } = intake.close(moves, ends);
    Object.assign(this.#signals, { [`${port.port}_tready`]: ready, [`${name}:padding`]: intake.padding });
    this.#malformed.push(malformed);
    stored.close(moves.and(ends), this.sequencer.event(lastUse));
    return { moves, beat, allows: waiting.held.any(), close: (launches) => waiting.close(moves.and(ends), launches) };
  }

  #exit(buffer: Buffer): Gate {
    const [m, { port, beats, packets, lastUse }] = [this.#m, buffer];
    const { name } = port;
    const [claimed, finished] = [this.#tally(`${name}_claimed`, buffer), this.#tally(`${name}_finished`, buffer)];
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
    finished.close(this.sequencer.event(lastUse), moves.and(ends));
    return {
      moves,
      beat,
      allows: claimed.held.ne(packets),
      close: (launches) => claimed.close(launches, moves.and(ends)),
    };
  }
}
