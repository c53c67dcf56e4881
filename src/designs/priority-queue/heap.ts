import { allOf, bitsFor, bool, concat, constant, module, record, select, uint } from '../../language.js';
import type { Bit, Builder, Module, Type, Value } from '../../language.js';
import { inOrder, type Form } from './entry.js';

interface Bank {
  readonly read: (address: Value) => Value;
  readonly write: (address: Value, data: Value, options: { readonly when: Bit }) => void;
}

function bank(m: Builder, name: string, type: Type, words: number): Bank {
  if (words > 1) return m.memory(name, type, words);
  if (words === 0) return { read: () => constant(0, type), write: () => undefined };
  const word = m.register(name, type, { reset: 'none' });
  return { read: () => word, write: (_, data, options) => void word.set(data, options) };
}

/**
 * A heap with a cell and a RAM for each level, in two banks so that siblings are read together. An operation spends two
 * cycles on each level, and follows the path to the heap's last node. A removal fills the hole above with the least of
 * its two children and the node on that path. The paper takes the level's rightmost node instead, which misorders a heap.
 */
export const heap: Form = {
  interval: 4,
  latency: 3,
  build: (outer, { type, keyOf }, depth, { insert, remove, entry, count }) => {
    const levels = bitsFor(depth + 1);
    const node = uint(levels);
    // The path is the last node's number, shifted up until its first 1 is the top bit. `left` counts the levels to go.
    const order = record({ isRemoval: bool, path: node, left: uint(Math.max(1, bitsFor(levels))) });
    const precedes = (left: Value, right: Value): Bit => keyOf(left).lt(keyOf(right));
    const ports = { start: bool, order, hole: node, carried: type, fill: bool, filler: type, filled: node };

    const levelCell = ([level]: readonly [number]): Module<
      typeof ports,
      Record<keyof typeof ports, Type> & { fill: typeof bool }
    > =>
      module(
        `level_${level}`,
        ports,
        (given, m) => {
          const nodes = Math.min(2 ** level, depth + 1 - 2 ** level);
          const [even, odd] = [
            bank(m, 'even', type, Math.ceil(nodes / 2)),
            bank(m, 'odd', type, Math.floor(nodes / 2)),
          ];
          const first = m.register('first', bool).set(given.start);
          const second = m.register('second', bool).set(first);
          const taken = m.register('order', order).set(given.order, { when: given.start });
          const hole = m.register('hole', node).set(given.hole, { when: given.start });
          const { isRemoval, path, left } = order.unpack(taken);
          // Nodes count from 0 on each level, so the children of a hole are at its number in both banks.
          const onPath = level === 0 ? constant(0, bool) : path.bits(levels - 2, levels - 1 - level);
          const [place, isLast] = [uint(Math.max(1, level - 1)), left.eq(0)];
          const address = m.register('address', place, { reset: 'none' });
          address.set(select(given.start, given.hole, onPath.shr(1)).wrap(place));
          const [atEven, atOdd] = [even.read(address), odd.read(address)];

          // The last node is met on the path, so only those before it count as children.
          const hasChild = (side: 0 | 1): Bit =>
            level === 0 ? constant(0, bool) : isLast.not().or(concat([constant(side, bool), hole]).lt(onPath));
          const [best, isOdd] = [m.register('best', type, { reset: 'none' }), m.register('is_odd', bool)];
          const rival = select(second.and(onPath.bit(0)), atOdd, atEven).named('rival');
          const isLess = precedes(select(second, best, atOdd), rival).named('is_less');
          const oddWins = allOf([isRemoval, hasChild(1), isLess]);
          isOdd.set(oddWins, { when: first });
          best.set(select(given.start, given.carried, select(oddWins, atOdd, atEven)), {
            when: given.start.or(first.and(isRemoval)),
          });

          const bestWins = select(isRemoval, hasChild(0).and(isLess), isLast.or(isLess)).named('best_wins');
          const [winner, loser] = inOrder(bestWins, rival, best);
          const from = select(isRemoval.and(bestWins), concat([isOdd, hole]), onPath).wrap(node);
          // An insertion leaves its entry here. So does a removal on the last level, with the last node.
          const stores = allOf([second, bestWins, isRemoval.not().or(isLast)]);
          const target = select(given.fill, given.filled, from).wrap(uint(Math.max(1, level)));
          const word = select(given.fill, given.filler, select(isRemoval, rival, best));
          const writes = given.fill.or(stores);
          even.write(target.shr(1), word, { when: writes.and(target.bit(0).not()) });
          odd.write(target.shr(1), word, { when: writes.and(target.bit(0)) });
          return {
            ...{ fill: second.and(isRemoval), filler: winner, filled: hole },
            ...{ start: second.and(isLast.not()), hole: from, carried: loser },
            order: order.pack({ isRemoval, path, left: left.sub(1).wrap(left.type) }),
          };
        },
        { about: `Level ${level} of the heap.` },
      );

    const last = select(remove, count, count.add(1)).wrap(node).named('last_node');
    const ending = (left: number): Value =>
      order.pack({ isRemoval: remove, path: last.shl(levels - 1 - left).wrap(node), left });
    const entering = Array.from({ length: levels }, (_, left) => left).reduce(
      (shallower, left) => select(last.bit(left), ending(left), shallower),
      ending(0),
    );
    const cells = outer.grid([levels], levelCell, (near) => {
      const { start, order, hole, carried } = near(-1) ?? {
        start: insert.or(remove),
        order: entering,
        hole: 0,
        carried: entry,
      };
      const { fill, filler, filled } = near(1) ?? { fill: 0, filler: 0, filled: 0 };
      return { start, order, hole, carried, fill, filler, filled };
    });
    return outer.register('removed', type, { reset: 'none' }).set(cells(0).filler, { when: cells(0).fill });
  },
};
