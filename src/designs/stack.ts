import { allOf, bool, circuit, concat, family, module, parameter, record, select, uint } from '../language.js';
import type { Design } from '../language.js';
import { BITS } from './operands.js';
import { fillAndDrain } from './fill-and-drain.js';

/** Prasad's stack. A slice of three words is full or empty, and moves by the flags of its neighbours alone. */
export const stack = family({
  name: 'stack',
  about: 'A stack that takes a push or a pop in every cycle, and is no slower for being deeper.',
  parameters: {
    depth: parameter.integer({ min: 1, max: 3072, default: 12, about: 'Words, rounded up to 6, 9, 12 and so on' }),
    width: parameter.integer({ ...BITS, max: 1024, default: 8, about: 'Bits in each word' }),
  },
  build: ({ depth, width }): Design => {
    const slices = Math.max(2, Math.ceil(depth / 3));
    const [word, capacity] = [uint(width), 3 * slices];
    const three = record({ first: word, second: word, third: word });

    const head = module(
      'head',
      { push: bool, pop: bool, data: word, below: three, belowFull: bool },
      ({ push, pop, data, below, belowFull }, m) => {
        const [words, used] = [m.register('words', three, { reset: 'none' }), m.register('used', uint(2))];
        const { first, second, third } = three.unpack(words);
        const [full, when] = [used.eq(3), push.or(pop)];
        const takes = allOf([pop, used.eq(1), belowFull]).named('refills');
        words.set(select(push, concat([data, first, second]), select(takes, below, concat([second, third, third]))), {
          when,
        });
        const [more, fewer] = [select(full, 1, used.add(1)), select(takes, 3, used.sub(1))];
        used.set(select(push, more, fewer).wrap(used.type), { when });
        return { words, full, takes, spills: push.and(full), empty: used.eq(0) };
      },
      { about: 'The top of the stack: up to three words.' },
    );

    const slice = module(
      'slice',
      { above: three, aboveFull: bool, aboveSpills: bool, aboveTakes: bool, below: three, belowFull: bool, last: bool },
      ({ above, aboveFull, aboveSpills, aboveTakes, below, belowFull, last }, m) => {
        const [words, full] = [m.register('words', three, { reset: 'none' }), m.register('full', bool)];
        const spills = allOf([aboveFull, full, belowFull.not(), last.not()]).named('spills');
        const takes = allOf([aboveFull.not(), full.not(), belowFull]).named('takes');
        const filled = aboveSpills.or(takes);
        words.set(select(aboveSpills, above, below), { when: filled });
        full.set(filled, { when: filled.or(spills).or(aboveTakes) });
        return { words, full, spills, takes };
      },
      { about: 'Three words, which move down from behind a full slice, and up into the second of two empty ones.' },
    );

    const core = module(
      'stack',
      { push: bool, pop: bool, data: word },
      ({ push, pop, data }, m) => {
        const top = m.instance('head', head);
        const body = m.grid([slices - 1], slice, (near) => {
          const [above, below] = [near(-1) ?? top.outputs, near(1)];
          return {
            ...{ above: above.words, aboveFull: above.full, aboveSpills: above.spills, aboveTakes: above.takes },
            ...{ below: below?.words ?? 0, belowFull: below?.full ?? 0, last: below ? 0 : 1 },
          };
        });
        const { words, empty } = top.outputs;
        const full = allOf([top.outputs.full, body(0).full, body(Math.min(1, slices - 2)).full]);
        const [pushes, pops] = [allOf([push, pop.not(), full.not()]), allOf([pop, push.not(), empty.not()])];
        top.link({ push: pushes, pop: pops, data, below: body(0).words, belowFull: body(0).full });
        const refused = m.register('refused', bool).set(push.or(pop).and(pushes.or(pops).not()));
        return { top: select(empty, 0, three.unpack(words).first), empty, full, refused };
      },
      { about: `A stack of ${capacity} words, which takes a push or a pop in every cycle.` },
    );

    return circuit(core, {
      usage: [
        'push stores data, and pop drops the word that top shows. top is 0 while the stack is empty.',
        'A push when full, a pop when empty and both at once change nothing, and refused is high in the next cycle.',
      ],
      model: () => {
        const words: bigint[] = [];
        let refused = false;
        return ({ push, pop, data }) => {
          const [empty, full] = [words.length === 0, words.length === capacity];
          const shown = { top: words.at(-1) ?? 0n, empty: BigInt(empty), full: BigInt(full), refused: BigInt(refused) };
          refused = push ? pop === 1n || full : pop === 1n && empty;
          if (push && !refused) words.push(data);
          if (pop && !refused) words.pop();
          return shown;
        };
      },
      stimulus: (below) => {
        const next = fillAndDrain(below);
        return (_, before) => {
          const { add, take } = next(before);
          return { push: add, pop: take };
        };
      },
      cycles: Math.max(300, 12 * capacity),
    });
  },
});
