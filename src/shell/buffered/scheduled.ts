import { UNHARDENED, type ControlRequest, type Hardening } from '../../array/index.js';
import { ascending, at, cached, get } from '../../base/index.js';
import { bitsFor, bool, gated, HIGH, orTree, ringCounter, select, uint } from '../../hdl/index.js';
import type { Bit, Module, Value } from '../../hdl/index.js';
import type { Part } from '../../hdl/signals/index.js';
import type { Schedule } from '../../mapping/index.js';
import { bufferOf, type Bank, type PortBuffer } from './banks.js';
import { bufferedCollector, bufferedFeeder } from './buffers.js';
import { BufferedShell } from './shell.js';
import { accessTime, launchTime, scheduledLayout } from './timing.js';

/** One side of a bank: where it is read or written, and whether. */
interface Access {
  readonly address: Value;
  readonly enable: Bit;
}

/** The buffered shell of a transform. Every address and select follows from the phase in the period. */
export class ScheduledShell extends BufferedShell {
  readonly #buffers: readonly PortBuffer[];
  readonly #accesses = new Map<string, Access>();
  readonly #rings = new Map<number, Value>();
  readonly #realities = new Map<number, Bit>();

  constructor(schedule: Schedule) {
    const [layout, { kernel, computes = kernel }] = [scheduledLayout(schedule), schedule.mapping];
    const buffers = layout.streams.map((port) => bufferOf(schedule, layout, port));
    const last = Math.max(schedule.end, ...buffers.map(({ lastUse }) => lastUse));
    super(computes.name, layout, buffers, [layout.period, launchTime(schedule), last]);
    this.#buffers = buffers;
  }

  answer(m: Part, request: ControlRequest): Value {
    const { sequencer } = this;
    switch (request.kind) {
      case 'move':
        return HIGH;
      case 'times':
        return this.send(m, sequencer.at(request.times));
      case 'count':
        return this.send(m, sequencer.number(request.name, request.type, request.times, request.values));
      case 'ring':
        return this.send(
          m,
          cached(this.#rings, request.words, () =>
            ringCounter(this.pointers, `ring_${request.words}`, request.words, HIGH),
          ),
        );
      default:
        return this.unanswered(request);
    }
  }

  /** With `hardening`, words are in its code from the port to the PEs, and from there to the port. */
  feeders(hardening: Hardening = UNHARDENED): Module[] {
    return this.#buffers.flatMap((buffer) =>
      buffer.port.direction === 'in' ? bufferedFeeder(this, buffer, hardening) : [],
    );
  }

  collectors(hardening: Hardening = UNHARDENED): Module[] {
    return this.#buffers.flatMap((buffer) =>
      buffer.port.direction === 'out' ? bufferedCollector(this, buffer, hardening) : [],
    );
  }

  /** High at these times of a job, unless that is a bubble. */
  isReal(m: Part, name: string, times: readonly number[]): Bit {
    return this.send(m, this.#whenReal(name, ascending(times)));
  }

  /** Selects among values by the time within the job. */
  inTurn(m: Part, offers: readonly { readonly value: Value; readonly times: readonly number[] }[]): Value {
    if (offers.length === 1) return at(offers, 0).value;
    return orTree(offers.map(({ value, times }) => gated(value, this.send(m, this.sequencer.at(ascending(times))))));
  }

  /** `enable` says that the beat at the port is one of the bank's; for an input, also that it moves. */
  portSide({ port, beats, packets }: PortBuffer, { firstBeat, words: length }: Bank): Access {
    const name = length === beats ? port.name : `${port.name}_beats_${firstBeat}_to_${firstBeat + length - 1}`;
    return cached(this.#accesses, `port ${name}`, () => {
      const { moves, beat } = get(this.flows, port.name);
      const isOwn = length === beats ? HIGH : beat.ge(firstBeat).and(beat.lt(firstBeat + length));
      const address = ringCounter(this.pointers, `${name}_pointer`, packets * length, moves.and(isOwn));
      return { address, enable: (port.direction === 'in' ? moves.and(isOwn) : isOwn).named(`${name}_due`) };
    });
  }

  /** A bubble may read stale words, so its writes are disabled. */
  arraySide({ port, packets }: PortBuffer, { lane, words: length, uses }: Bank): Access {
    const [{ sequencer }, name] = [this, `${port.name}_${lane}`];
    const inOrder = uses.toSorted((left, right) => left.time - right.time);
    const [times, words] = [inOrder.map((use) => accessTime(port, use)), inOrder.map(({ word }) => BigInt(word))];
    return cached(this.#accesses, [port.direction, packets, times, words].join(), () => {
      const [type, lastBase] = [uint(bitsFor(packets * length)), (packets - 1) * length];
      const base = this.pointers.register(`${name}_base`, type, { reset: lastBase });
      const next = base.add(length).wrap(type).named(`${name}_next_base`);
      base.set(select(base.eq(lastBase), 0, next), { when: sequencer.event(at(times, 0) - 1) });
      const word = sequencer.number(`${name}_word`, uint(Math.max(1, bitsFor(length))), times, words);
      return {
        address: base.add(word).wrap(type).named(`${name}_address`),
        enable: port.direction === 'in' ? HIGH : this.#whenReal(`${name}_write`, times),
      };
    });
  }

  override control(): Module {
    const { sequencer } = this;
    const launches = sequencer.wraps.and(this.isReady()).named('launches');
    for (const { port, lastUse } of this.#buffers) get(this.flows, port.name).close(launches, sequencer.event(lastUse));
    sequencer.close(launches);
    return super.control();
  }

  #whenReal(name: string, times: readonly number[]): Bit {
    const [{ sequencer }, opening] = [this, at(times, 0) - 1];
    const isReal = cached(this.#realities, opening, () => {
      const register = this.m
        .group('Whether the job that uses a buffer or a checker is real, and not a bubble.')
        .register(`${name}_real`, bool);
      return register.set(sequencer.isReal(opening), { when: sequencer.at([opening]) });
    });
    return sequencer.at(times).and(isReal).named(name);
  }
}
