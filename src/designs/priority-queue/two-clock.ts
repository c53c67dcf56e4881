import { bool, module, select } from '../../language.js';
import { BEYOND, inOrder, REAL, tagged, VACANT, type Form } from './entry.js';

/**
 * An operation moves on by a cell in each cycle, and leaves the lesser entry in each. Neighbours never work together,
 * so two cells share a comparator. A cell whose entry has been taken is stale, and stands for the next one's.
 */
export const twoClock: Form = {
  interval: 2,
  latency: 1,
  build: (outer, entry, depth, { insert, remove, entry: given }) => {
    const { type, of, entryOf, tagOf, precedes, vacant } = tagged(entry);
    const pair = module(
      'pair',
      { start: bool, arriving: type, next: type },
      ({ start, arriving, next }, m) => {
        const [first, second] = [m.register('first', type, vacant), m.register('second', type, vacant)];
        const [firstStale, secondStale] = [m.register('first_stale', bool), m.register('second_stale', bool)];
        const [carried, late] = [m.register('carried', type, vacant), m.register('late', bool).set(start)];
        const offered = select(late, carried, arriving).named('offered');
        const held = select(late, select(secondStale, next, second), select(firstStale, second, first)).named('held');
        const [kept, passed] = inOrder(precedes(offered, held), held, offered);
        const isRemoval = tagOf(offered).eq(BEYOND);
        firstStale.set(isRemoval, { when: start });
        secondStale.set(isRemoval, { when: late });
        second.set(kept, { when: late });
        return {
          first: first.set(kept, { when: start }),
          carried: carried.set(passed, { when: start.or(late) }),
          done: m.register('done', bool).set(late),
        };
      },
      { about: 'Two cells, which take turns at one comparator.' },
    );
    const pairs = outer.grid([Math.ceil(depth / 2)], pair, (near) => ({
      start: near(-1)?.done ?? insert.or(remove),
      arriving: near(-1)?.carried ?? of(select(remove, BEYOND, REAL), given),
      next: near(1)?.first ?? of(VACANT),
    }));
    return entryOf(pairs(0).first);
  },
};
