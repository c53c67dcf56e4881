import { requireOptions } from '../base/index.js';
import type { Bit, Type, Value } from '../hdl/index.js';
import type { Rails } from '../hdl/signals/index.js';
import { defineCode, type Code } from './code.js';

export interface ParityOptions {
  /** Whether a word has an odd number of ones, as by default. Then a bus that is all zeros is an error too. */
  readonly odd?: boolean;
}

export function parityBit(data: Value, isOdd: boolean): Bit {
  return isOdd ? data.parity().not() : data.parity();
}

/** A rail for each half of a word, so that both toggle with the data. */
export function parityRails(word: Value, isOdd: boolean): Rails {
  const { width } = word.type;
  const half = Math.floor(width / 2);
  return { zero: word.bits(half - 1, 0).parity(), one: parityBit(word.bits(width - 1, half), !isOdd) };
}

/** One check bit, which detects any odd number of flips. */
export function parityCode<W extends number>(type: Type<W>, options: ParityOptions = {}): Code<W> {
  requireOptions(options, ['odd'], 'a parity code');
  const { odd = true } = options;
  return defineCode(type, () => ({
    name: odd ? 'odd_parity' : 'even_parity',
    about: odd ? 'odd parity' : 'even parity',
    checkBits: (data) => parityBit(data, odd),
    verdict: (word) => parityRails(word, odd),
  }));
}
