import { at, cached, count, get } from '../../base/index.js';
import { bool, Builder, concat, gated, HIGH, module, preserved, tree, uint } from '../../hdl/index.js';
import type { Bit, Module, Value } from '../../hdl/index.js';
import { shownOf, type Candidates } from '../../shell/index.js';

// A product of two parity codes, for a row of words. Each word has a parity bit, and one more word is the XOR of them all.
// The first names a wrong word and the second its wrong bits, so it corrects any one word that is known to be wrong.

function xorOf(words: readonly Value[]): Value {
  return tree(words, (left, right) => left.xor(right));
}

export function withParity(data: Value): Value {
  return concat([data, data.parity()]);
}

export function dataOf(word: Value): Value {
  return word.bits(word.type.width - 2, 0);
}

const MODULES = new Map<string, Module>();

/** Preserved, since the code of one word, or of one bit, is a copy whose register synthesis would merge. */
function encoder(width: number, words: number): Module {
  const inputs = Object.fromEntries(count(words).map((word) => [`data_${word}`, uint(width)]));
  const body = (given: Readonly<Record<string, Value>>): Record<string, Value> => {
    const coded = Object.values(given).map((data, word) => withParity(data).named(`word_${word}`));
    return { parities: concat(coded.map((word) => word.bit(width))), across: xorOf(coded) };
  };
  const name = `cross_parity_${words}x${width}`;
  return cached(MODULES, name, () =>
    preserved(module(name, inputs, body, { about: 'The parity of each word, and the XOR of all the words.' })),
  );
}

/** Some data as words with parity, and the XOR of those. */
export function encoded(m: Builder, data: readonly Value[]): { readonly words: Value[]; readonly across: Value } {
  const { width } = at(data, 0).type;
  const links = Object.fromEntries(data.map((value, word) => [`data_${word}`, value.as(uint(width))]));
  const { outputs } = m.instance('encoder', encoder(width, data.length)).link(links);
  return {
    words: data.map((value, word) => concat([value, get(outputs, 'parities').bit(word)])),
    across: get(outputs, 'across'),
  };
}

/** Preserved, so that a check reads the same nets as the port does, and synthesis cannot prove it needless. */
function corrector(width: number, candidates: number): Module {
  const [type, name] = [uint(width), `corrector_${width}${candidates > 1 ? '_of_2' : ''}`];
  return cached(MODULES, name, () => {
    const m = new Builder(name, { about: 'Inverts the wrong bits of a word whose parity is wrong.' });
    const values = count(candidates).map((place) => m.input(`data_${place}`, type));
    const data = shownOf({ values, isFirst: candidates > 1 ? m.input('is_first', bool) : HIGH });
    return preserved(m.finish({ value: data.xor(gated(m.input('wrong_bits', type), m.input('is_wrong', bool))) }));
  });
}

export interface CorrectedRow {
  readonly values: readonly Value[];
  /** For each word, and then for the XOR word, whether its parity was wrong. */
  readonly flags: readonly Bit[];
  /** Zero if the values agree with the XOR word, or if that itself was wrong. */
  readonly residual: Value;
}

/**
 * Decodes a row whose last word is the XOR of the others. Each candidate has trees of its own, so that the choice between
 * them comes last, and shares a LUT with the correction.
 */
export function correctedRow(m: Builder, name: string, row: readonly Candidates[]): CorrectedRow {
  const { values: sides, isFirst } = at(row, 0);
  const ofShown = (find: (words: readonly Value[]) => Value): Value =>
    shownOf({ values: sides.map((_, side) => find(row.map(({ values }) => at(values, side)))), isFirst });
  const flags = row.map((_, place) =>
    ofShown((words) => at(words, place).parity())
      .as(bool)
      .named(`${name}_${place}_is_wrong`),
  );
  const wrongBits = ofShown((words) => xorOf(words.map(dataOf))).named(`${name}_wrong_bits`);
  const values = row.slice(0, -1).map(({ values: words }, place) => {
    const data = Object.fromEntries(words.map((word, side) => [`data_${side}`, dataOf(word)]));
    const instance = m.instance(`${name}_${place}_corrector`, corrector(wrongBits.type.width, words.length));
    instance.link({ ...data, wrong_bits: wrongBits, is_wrong: at(flags, place) }).linkAll(() => isFirst);
    return get(instance.outputs, 'value');
  });
  const across = dataOf(shownOf(at(row, values.length)));
  const residual = gated(xorOf([...values, across]), at(flags, values.length).not());
  return { values, flags, residual: residual.named(`${name}_residual`) };
}
