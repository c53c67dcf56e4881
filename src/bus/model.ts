import { count } from '../base/index.js';
import { RESPONSES } from './axi.js';
import { isWritable, wordsIn, type RegisterMap, type Word } from './register-map.js';

function ones(width: number): bigint {
  return (1n << BigInt(width)) - 1n;
}

/** What a master sees of a core's registers while no signal that they show is high. */
export class RegisterModel {
  readonly #words: ReadonlyMap<number, Word>;
  readonly #settings = new Map<Word, bigint>();

  constructor(map: RegisterMap) {
    this.#words = new Map(wordsIn(map).map((word) => [word.offset / 4, word]));
  }

  /** Gives the response. */
  write(address: number, data: bigint, strobes: number): number {
    const word = this.#words.get(address >> 2);
    if (!word || !isWritable(word)) return RESPONSES.slaveError;
    const mask = count(4).reduce(
      (bits, byte) => bits | (BigInt(255 * ((strobes >> byte) & 1)) << BigInt(8 * byte)),
      0n,
    );
    this.#settings.set(word, (data & mask) | ((this.#settings.get(word) ?? 0n) & ~mask));
    return RESPONSES.okay;
  }

  read(address: number): { readonly data: bigint; readonly resp: number } {
    const word = this.#words.get(address >> 2);
    if (!word) return { data: 0n, resp: RESPONSES.slaveError };
    const parts = word.slices.map(({ field, low, width }) =>
      field.access === 'rw'
        ? (this.#settings.get(word) ?? 0n) & (ones(width) << BigInt(low))
        : BigInt(field.value ?? 0) << BigInt(low),
    );
    return { data: parts.reduce((all, part) => all | part), resp: RESPONSES.okay };
  }
}
