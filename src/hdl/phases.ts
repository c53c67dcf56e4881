import { get, keyed, mapValues } from '../base/index.js';
import type { Registers } from './builder.js';
import { anyOf } from './logic.js';
import type { Register } from './parts.js';
import { bool } from './type.js';
import type { Bit } from './value.js';

/** A state machine with a flag for each phase. None is set after a reset. */
export class Phases<P extends string> {
  readonly in: Readonly<Record<P, Bit>>;
  readonly #flags: Readonly<Record<string, Register<1>>>;

  constructor(m: Registers, names: readonly P[]) {
    this.#flags = keyed(names, (name) => m.register(name, bool));
    this.in = this.#flags;
  }

  /** For each phase, all that makes it the next one. */
  follow(causes: Readonly<Record<P, readonly Bit[]>>): void {
    mapValues<readonly Bit[], Bit>(causes, (bits, name) => get(this.#flags, name).set(anyOf(bits)));
  }
}
