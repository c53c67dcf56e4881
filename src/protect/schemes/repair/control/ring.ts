import { bitsFor, concat, select, uint } from '../../../../hdl/index.js';
import type { Bit, Builder, Register, Value } from '../../../../hdl/index.js';
import type { Log } from '../fabric.js';

/** The places in a log. A pointer has a bit above its address, for the lap, which tells a full log from an empty one. */
export class Ring {
  /** The next entry to be written, the next to be sent, and the oldest that is still needed. */
  readonly tail: Register;
  readonly head: Register;
  readonly base: Register;
  readonly isFull: Bit;
  /** Whether there is an entry to send. */
  readonly hasMore: Bit;
  readonly #bits: number;

  constructor(
    private readonly m: Builder,
    readonly log: Log,
  ) {
    this.#bits = bitsFor(log.depth);
    [this.tail, this.head, this.base] = [this.pointer('tail'), this.pointer('head'), this.pointer('base')];
    this.isFull = this.tail.eq(this.base.xor(2 ** this.#bits)).named(`${log.name}_is_full`);
    this.hasMore = this.head.ne(this.tail).named(`${log.name}_has_more`);
  }

  pointer(name: string): Register {
    return this.m
      .group(`Pointers into the ${this.log.name} log.`)
      .register(`${this.log.name}_${name}`, uint(this.#bits + 1));
  }

  address(pointer: Value): Value {
    return pointer.bits(this.#bits - 1, 0);
  }

  after(pointer: Value, steps: number = 1): Value {
    const [address, left] = [this.address(pointer), this.log.depth - steps];
    const wraps = address.ge(left);
    const moved = select(wraps, address.sub(left).wrap(address.type), address.add(steps).wrap(address.type));
    return concat([moved, pointer.bit(this.#bits).xor(wraps)]);
  }
}
