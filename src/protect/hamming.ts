import type { Decoded, WordCode } from '../array/hardening.js';
import { count, get } from '../base/collections.js';
import type { Dictionary } from '../base/collections.js';
import type { Builder } from '../hdl/builder.js';
import { module } from '../hdl/builder.js';
import { allOf } from '../hdl/logic.js';
import { preserved } from '../hdl/module.js';
import type { Module } from '../hdl/module.js';
import { bool, uint } from '../hdl/type.js';
import type { Type } from '../hdl/type.js';
import { concat } from '../hdl/value.js';
import type { Bit, Value } from '../hdl/value.js';

const CHECKS_PER_BIT = 3;

/** For each data bit, its three check bits. With an odd number each, two flips never look like one (Hsiao). */
function coverage(width: number): { readonly checks: number; readonly covers: readonly (readonly number[])[] } {
  const covers: number[][] = [];
  for (let checks = CHECKS_PER_BIT; ; checks++) {
    const newest = checks - 1;
    for (const second of count(newest)) for (const first of count(second)) covers.push([first, second, newest]);
    if (covers.length >= width) return { checks, covers: covers.slice(0, width) };
  }
}

/** A code that corrects one flip in a word of `type`, and detects two. Zero is a word of it. */
export class Hamming implements WordCode {
  readonly #encoder: Module;
  readonly #decoders: Readonly<Record<'quiet' | 'telling', Module>>;

  constructor(private readonly type: Type) {
    const { width } = type;
    const { checks, covers } = coverage(width);
    const checksOf = (data: Value): Value =>
      concat(
        count(checks).map((check) =>
          concat(covers.flatMap((cover, bit) => (cover.includes(check) ? data.bit(bit) : []))).parity(),
        ),
      );
    // Preserved, because in a narrow word a check bit equals a data bit, and synthesis would keep one register of both.
    this.#encoder = preserved(
      module(`ecc_${width}_encoder`, { data: uint(width) }, ({ data }) => ({ checks: checksOf(data) }), {
        about: 'The check bits of a word.',
      }),
    );
    const decoder = (name: string, tells: boolean): Module =>
      module(
        `ecc_${width}_${name}`,
        { word: uint(width + checks) },
        ({ word }): Dictionary<Value> => {
          const data = word.bits(width - 1, 0).named('data');
          const syndrome = checksOf(data)
            .xor(word.bits(width + checks - 1, width))
            .named('syndrome');
          const flipped = concat(covers.map((cover) => allOf(cover.map((check) => syndrome.bit(check))))).named(
            'flipped',
          );
          const fixed = syndrome.parity();
          return { value: data.xor(flipped), ...(tells && { fixed, failed: syndrome.any().and(fixed.not()) }) };
        },
        { about: `Corrects one flip in a word${tells ? ', and tells one from two' : ''}.` },
      );
    this.#decoders = { quiet: decoder('corrector', false), telling: decoder('decoder', true) };
  }

  encode(m: Builder, name: string, value: Value): Value {
    const data = value.as(uint(this.type.width));
    return concat([data, get(m.instance(`${name}_encoder`, this.#encoder).link({ data }).outputs, 'checks')]);
  }

  correct(m: Builder, name: string, word: Value): Value {
    return get(m.instance(`${name}_corrector`, this.#decoders.quiet).link({ word }).outputs, 'value').as(this.type);
  }

  decode(m: Builder, name: string, word: Value): Decoded {
    const { outputs } = m.instance(`${name}_decoder`, this.#decoders.telling).link({ word });
    const flag = (key: string): Bit => get(outputs, key).as(bool);
    return { value: get(outputs, 'value').as(this.type), fixed: flag('fixed'), failed: flag('failed') };
  }
}
