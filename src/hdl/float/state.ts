import type { Literal } from '../nodes/literal.js';
import type { Memory, Register, WriteOptions } from '../parts.js';
import type { Value } from '../value.js';
import { Float, type FloatOperand } from './float.js';
import type { FloatType } from './type.js';
import { untyped } from './typed.js';

/** A register of a float type. As a value, it is what the register holds now. */
export class FloatRegister extends Float {
  readonly #bits: Register;
  readonly #subject: string;

  /** @internal */
  constructor(bits: Register, type: FloatType, name: string) {
    super({ node: bits.node, type });
    this.#bits = bits;
    this.#subject = `register "${name}"`;
  }

  /** What the register takes at the next clock edge; with `when`, only if that bit is set. */
  set(next: FloatOperand, options: WriteOptions = {}): this {
    this.#bits.set(untyped(next, this.type, this.#subject), options);
    return this;
  }
}

/** A memory whose words are floats. */
export class FloatMemory {
  readonly #bits: Memory;
  readonly #type: FloatType;
  readonly #subject: string;

  /** @internal */
  constructor(bits: Memory, type: FloatType, name: string) {
    this.#bits = bits;
    this.#type = type;
    this.#subject = `a word of memory "${name}"`;
  }

  /** The word at `address`, or zero past the end. */
  read(address: Value | Literal): Float {
    return new Float({ node: this.#bits.read(address).node, type: this.#type });
  }

  /** A write past the end does nothing. Of two writes to one word, the later call wins. */
  write(address: Value | Literal, data: FloatOperand, options: WriteOptions = {}): void {
    this.#bits.write(address, untyped(data, this.#type, this.#subject), options);
  }
}
