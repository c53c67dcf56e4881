import { array, bitsFor, family, kernel, output, parameter, uint, type Design } from '../language.js';
import { DEFAULT_DEPTH, DEPTH } from './operands.js';
import { distanceTable, j, STRING_PARAMETERS } from './strings.js';

export const editDistance = family({
  name: 'edit-distance',
  about: 'The fewest insertions, deletions and substitutions that turn a text into a pattern.',
  parameters: {
    ...STRING_PARAMETERS,
    maxDepth: parameter.integer({ ...DEPTH, default: DEFAULT_DEPTH, fits: 'text', about: 'The longest text' }),
  },
  build: ({ length, width, maxDepth }): Design => {
    const cost = uint(bitsFor(Math.max(length, maxDepth) + 1));
    const { streams, entry } = distanceTable(width, cost, (characters) => characters);
    const levenshtein = kernel('edit-distance', {
      about: 'The edit distance between text and pattern. Zeros fill a short pattern.',
      indices: ['i', 'j'],
      streams: { ...streams, distance: output(cost, { along: 'i', subscripts: [], where: j.eq(j.last) }) },
      padsWithZeros: ['j'],
      cell: (at) => {
        const here = entry(at);
        return { above: here, left: here, diagonal: here, distance: here };
      },
    });
    return array(levenshtein, { project: 'i', size: { j: length }, maxDepth });
  },
});
