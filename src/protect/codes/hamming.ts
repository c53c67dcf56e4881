import type { Decoded, WordCode } from '../../array/index.js';
import { count, get, type Dictionary } from '../../base/index.js';
import { allOf, bool, concat, module, preserved, uint } from '../../hdl/index.js';
import type { Bit, Builder, Module, Type, Value } from '../../hdl/index.js';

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

export function checkBitsOf(data: Value): Value {
  const { checks, covers } = coverage(data.type.width);
  return concat(
    count(checks).map((check) =>
      concat(covers.flatMap((cover, bit) => (cover.includes(check) ? data.bit(bit) : []))).parity(),
    ),
  );
}

/** The data in the low `width` bits of a word, with one flip put right. */
export function corrected(word: Value, width: number): Decoded {
  const data = word.bits(width - 1, 0).named('data');
  const syndrome = checkBitsOf(data)
    .xor(word.bits(word.type.width - 1, width))
    .named('syndrome');
  const flipped = concat(coverage(width).covers.map((cover) => allOf(cover.map((check) => syndrome.bit(check))))).named(
    'flipped',
  );
  const fixed = syndrome.parity();
  return { value: data.xor(flipped), fixed, failed: syndrome.any().and(fixed.not()) };
}

/** A code that corrects one flip in a word of `type`, and detects two. Zero is a word of it. */
export class Hamming implements WordCode {
  readonly #encoder: Module;
  readonly #decoders: Readonly<Record<'quiet' | 'telling', Module>>;

  constructor(private readonly type: Type) {
    const { width } = type;
    const { checks } = coverage(width);

    // Preserved, because in a narrow word a check bit equals a data bit, and synthesis would keep one register of both.
    this.#encoder = preserved(
      module(`ecc_${width}_encoder`, { data: uint(width) }, ({ data }) => ({ checks: checkBitsOf(data) }), {
        about: 'The check bits of a word.',
      }),
    );
    const decoder = (name: string, tells: boolean): Module =>
      module(
        `ecc_${width}_${name}`,
        { word: uint(width + checks) },
        ({ word }): Dictionary<Value> =>
          tells ? { ...corrected(word, width) } : { value: corrected(word, width).value },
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
