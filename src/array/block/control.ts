import { at, cached, known } from '../../base/collections.js';
import type { Part } from '../../hdl/assemble.js';
import { ringCounter } from '../../hdl/counter.js';
import { allOf, gated, HIGH, orTree } from '../../hdl/logic.js';
import type { Module } from '../../hdl/module.js';
import { bitsFor, bool, uint } from '../../hdl/type.js';
import { select } from '../../hdl/value.js';
import type { Bit, Value } from '../../hdl/value.js';
import { accessTime, launchTime } from './banks.js';
import type { Bank, Buffer } from './banks.js';
import { Dispatcher } from './dispatcher.js';
import type { Gate } from './dispatcher.js';
import { Sequencer } from './sequencer.js';
import type { Timetable } from './timetable.js';

/** One side of a bank: where it is read or written, and whether. */
interface Access {
  readonly address: Value;
  readonly enable: Bit;
}

/** Every handshake, address and select of an array that follows a timetable, and no data. Parts ask it for them. */
export class Control extends Dispatcher {
  readonly sequencer: Sequencer;
  readonly #gates: ReadonlyMap<Buffer, Gate>;
  readonly #accesses = new Map<string, Access>();
  readonly #rings = new Map<number, Value>();
  readonly #realities = new Map<number, Bit>();

  constructor(timetable: Timetable, buffers: readonly Buffer[]) {
    super();
    const last = Math.max(timetable.end, ...buffers.map(({ lastUse }) => lastUse));
    this.sequencer = new Sequencer(this.m, timetable.period, launchTime(timetable), last);
    this.#gates = new Map(buffers.map((buffer) => [buffer, this.gate(buffer.port, buffer.packets)]));
  }

  /** A pointer that goes round a memory which is a long delay. */
  ring(words: number): Value {
    return cached(this.#rings, words, () => ringCounter(this.m, `ring_${words}`, words, HIGH));
  }

  /** High when a beat goes into a buffer, or comes out. */
  moves(buffer: Buffer): Bit {
    return known(this.#gates, buffer).moves;
  }

  /** `enable` says that the beat at the port is one of the bank's; for an input, also that it moves. */
  portSide(buffer: Buffer, { firstBeat, words: length }: Bank): Access {
    const { port, beats, packets } = buffer;
    const name = length === beats ? port.name : `${port.name}_beats_${firstBeat}_to_${firstBeat + length - 1}`;
    return cached(this.#accesses, `port ${name}`, () => {
      const { moves, beat } = known(this.#gates, buffer);
      const isOwn = length === beats ? HIGH : beat.ge(firstBeat).and(beat.lt(firstBeat + length));
      const address = ringCounter(this.m, `${name}_pointer`, packets * length, moves.and(isOwn));
      return { address, enable: (port.direction === 'in' ? moves.and(isOwn) : isOwn).named(`${name}_due`) };
    });
  }

  /** High at these times of a job, unless that is a blank. */
  whenReal(name: string, times: readonly number[]): Bit {
    const { sequencer } = this;
    const opening = at(times, 0) - 1;
    const isReal = cached(this.#realities, opening, () =>
      this.m.register(`${name}_real`, bool).set(sequencer.isReal(opening), { when: sequencer.at([opening]) }),
    );
    return sequencer.at(times).and(isReal).named(name);
  }

  /** A blank job reads what it likes, and writes nothing. */
  arraySide({ port, packets }: Buffer, { lane, words: length, uses }: Bank): Access {
    const [m, { sequencer }, name] = [this.m, this, `${port.name}_${lane}`];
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
    return orTree(offers.map(({ value, times }) => gated(value, due(times))));
  }

  finish(): Module {
    const { sequencer } = this;
    const launches = allOf([sequencer.wraps, ...[...this.#gates.values()].map(({ allows }) => allows)]).named(
      'launches',
    );
    for (const [{ lastUse }, gate] of this.#gates) gate.close(launches, sequencer.event(lastUse));
    sequencer.close(launches);
    return this.built();
  }
}
