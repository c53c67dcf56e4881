import { module, select, type Bit, type Value } from '../../language.js';
import { BELOW, inOrder, REAL, tagged, VACANT, type Form } from './entry.js';

/** In every cycle each cell sorts its own a, the b and c from its left, and the d from its right. */
export const oneClock: Form = {
  interval: 1,
  latency: 1,
  build: (outer, entry, depth, { insert, remove, entry: given }) => {
    const { type, of, entryOf, precedes, vacant } = tagged(entry);
    const cell = module(
      'cell',
      { b: type, c: type, d: type },
      ({ b, c, d }, m) => {
        const a = m.register('a', type, vacant);
        // b and c come in order. The other five comparisons stand side by side, so the path has only one.
        const isSwapped = precedes(d, a);
        const [low, high] = inOrder(isSwapped, a, d);
        const passing = (word: Value): readonly [Bit, Bit] => {
          const [ofA, ofD] = [precedes(word, a), precedes(word, d)];
          return [ofA.and(ofD), ofA.or(ofD)];
        };
        const [[bFirst, bBeforeHigh], [cBeforeLow, cBeforeHigh]] = [passing(b), passing(c)];
        const second = select(bFirst, select(cBeforeLow, c, low), select(bBeforeHigh, b, high));
        const third = select(cBeforeHigh, select(cBeforeLow, low, c), select(bBeforeHigh, high, b));
        a.set(second);
        return {
          d: m.register('d', type, vacant).set(select(bFirst, b, low)),
          b: m.register('b', type, vacant).set(third),
          c: m.register('c', type, vacant).set(select(cBeforeHigh, high, c)),
        };
      },
      { about: 'Sorts four entries into d, a, b and c.' },
    );
    const cells = outer.grid([Math.ceil((depth + 2) / 3)], cell, (near) => ({
      b: near(-1)?.b ?? of(select(remove, VACANT, BELOW)),
      c: near(-1)?.c ?? of(select(insert, REAL, VACANT), select(insert, given, 0)),
      d: near(1)?.d ?? of(VACANT),
    }));
    return entryOf(cells(0).d);
  },
};
