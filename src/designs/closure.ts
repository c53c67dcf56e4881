import { array, bool, family, indices, input, kernel, local, output, parameter, select } from '../language.js';
import type { Design } from '../language.js';

export const closure = family({
  name: 'closure',
  about: 'The reflexive transitive closure of a graph: which nodes can be reached from which.',
  parameters: { n: parameter.integer({ min: 1, max: 127, default: 4, fits: 'a', about: 'Nodes, on n by n PEs' }) },
  build: ({ n }): Design => {
    const [k, i, j] = indices('k', 'i', 'j');
    // Warshall's steps in Moreno and Lang's form. Each turns the matrix up and to the left by one, so that the next pivot
    // is always at (0, 0) and nothing is broadcast. After n it stands as it did.
    const warshall = kernel('closure', {
      about: 'The reflexive transitive closure: c[i][j] is 1 if the edges in a lead from i to j, or i is j.',
      indices: ['k', 'i', 'j'],
      streams: {
        a: input(bool, { subscripts: [i, j], where: k.eq(0) }),
        turned: local(bool, { along: { k: 1, i: -1, j: -1 } }),
        pivotRow: local(bool, { along: 'i' }),
        pivotColumn: local(bool, { along: 'j' }),
        lastRow: local(bool, { along: { k: 1, j: -1 }, where: i.eq(i.last) }),
        lastColumn: local(bool, { along: { k: 1, i: -1 }, where: j.eq(j.last) }),
        c: output(bool, { subscripts: [i, j], where: k.eq(k.last) }),
      },
      padsWithZeros: ['i', 'j'],
      cell: (at) => {
        const entry = at.a.or(i.eq(j)).or(at.turned).or(at.lastRow).or(at.lastColumn).named('entry');
        const [row, column] = [select(i.eq(0), entry, at.pivotRow), select(j.eq(0), entry, at.pivotColumn)];
        return {
          turned: entry.or(row.and(column)),
          pivotRow: row,
          pivotColumn: column,
          lastRow: row,
          lastColumn: column,
          c: entry,
        };
      },
    });
    // prettier-ignore
    return array(warshall, { schedule: [3, 1, 1], space: [[0, 1, 0], [0, 0, 1]], size: { k: n + 1, i: n, j: n } });
  },
});
