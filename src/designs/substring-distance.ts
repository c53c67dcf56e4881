import { array, bitsFor, family, kernel, output, uint, type Design } from '../language.js';
import { distanceTable, j, STRING_PARAMETERS } from './strings.js';

export const substringDistance = family({
  name: 'substring-distance',
  about: 'The least edit distance between a pattern and any part of a text, which may have any length.',
  parameters: STRING_PARAMETERS,
  build: ({ length, width }): Design => {
    const cost = uint(bitsFor(length + 1));
    // A match may start anywhere, so the text before it is free.
    const { streams, entry } = distanceTable(width, cost, (characters) => characters.mul(0));
    const search = kernel('substring-distance', {
      about: 'The least edit distance between pattern and any part of text. Zeros fill a short pattern.',
      indices: ['i', 'j'],
      streams: {
        ...streams,
        distance: output(cost, { along: 'i', init: length, subscripts: [], where: j.eq(j.last) }),
      },
      padsWithZeros: ['j'],
      cell: (at) => {
        const here = entry(at);
        return { above: here, left: here, diagonal: here, distance: at.distance.min(here) };
      },
    });
    return array(search, { project: 'i', size: { j: length } });
  },
});
