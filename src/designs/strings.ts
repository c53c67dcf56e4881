import { indices, input, local, parameter, select, uint } from '../language.js';
import type { Index, StreamDeclaration, Type, Value } from '../language.js';
import { EXTENT } from './operands.js';

/** The parameters that the string designs share. */
export const STRING_PARAMETERS = {
  length: parameter.integer({ ...EXTENT, default: 8, fits: 'pattern', about: 'The longest pattern, and PEs' }),
  width: parameter.integer({ min: 1, max: 21, default: 8, about: 'Bits in a character' }),
};

export const [i, j] = indices('i', 'j');

interface Table {
  readonly streams: Readonly<Record<'text' | 'pattern', StreamDeclaration<'in', number, 'i' | 'j'>>> &
    Readonly<Record<Neighbour, StreamDeclaration<'local', number, 'i' | 'j'>>>;
  readonly entry: (at: Readonly<Record<'text' | 'pattern' | Neighbour, Value>>) => Value;
}

type Neighbour = 'above' | 'left' | 'diagonal';

/**
 * The table whose entry (i, j) is the cost of matching the text up to i with the pattern up to j. `skipped` is what the
 * text before i costs when no pattern is matched with it.
 */
export function distanceTable(width: number, cost: Type, skipped: (characters: Index) => Index): Table {
  return {
    streams: {
      text: input(uint(width), { along: 'j', subscripts: ['i'], text: true }),
      pattern: input(uint(width), { along: 'i', subscripts: ['j'], text: true }),
      above: local(cost, { along: 'i', init: j.add(1) }),
      left: local(cost, { along: 'j', init: skipped(i.add(1)) }),
      diagonal: local(cost, { along: { i: 1, j: 1 }, init: skipped(i).add(j) }),
    },
    entry: ({ text, pattern, above, left, diagonal }) => {
      const best = above
        .min(left)
        .add(1)
        .min(diagonal.add(text.ne(pattern)));
      // Zeros fill a pattern that is shorter than the array, and their PEs only pass the entry on.
      return select(pattern.any(), best.saturate(cost), left).named('entry');
    },
  };
}
