import { array, indices, input, kernel, local, select } from '../language.js';
import type { Design, Kernel } from '../language.js';
import type { ProductSum } from './product-sum.js';

/**
 * Prasanna Kumar and Tsai's line of one cell for each c[i][j]. Step k has a slot u for each value of a column of A and a
 * row of B, which enter the first cell and move only to the right. A cell works in slot 0.
 */
export function linearProduct(
  computes: Kernel,
  sum: ProductSum,
  { rows, cols, depth, pipeline }: Readonly<Record<'rows' | 'cols' | 'depth' | 'pipeline', number>>,
): Design {
  const [i, j, k, u] = indices('i', 'j', 'k', 'u');
  const [atInlet, atRowStart, nextRow] = [[i.eq(0), j.eq(0)], j.eq(0), { i: 1, j: 1 - cols }];
  const line = kernel('matmul', {
    indices: ['i', 'j', 'k', 'u'],
    streams: {
      a: input(sum.left, { subscripts: [u, k], where: atInlet }),
      b: input(sum.right, { subscripts: [k, u], where: atInlet }),
      // A gains a slot at the end of each row, and the fast copy of B one in each cell.
      aInRow: local(sum.left, { along: 'j' }),
      aToRow: local(sum.left, { along: { ...nextRow, u: -1 } }),
      slowInRow: local(sum.right, { along: 'j' }),
      slowToRow: local(sum.right, { along: nextRow }),
      fast: local(sum.right, { along: { j: 1, u: -1 } }),
      ...sum.streams({ along: 'k', subscripts: [i, j], where: u.eq(0) }),
    },
    cell: (at) => {
      const a = select(atRowStart, select(i.eq(0), at.a, at.aToRow), at.aInRow);
      const slow = select(atRowStart, select(i.eq(0), at.b, at.slowToRow), at.slowInRow);
      const fast = select(atRowStart, slow, at.fast);
      return { aInRow: a, aToRow: a, slowInRow: slow, slowToRow: slow, fast, ...sum.step(a, fast, at) };
    },
  });
  const slots = Math.max(rows, cols);
  return array(line, {
    schedule: [2 * cols, 2, slots, 1],
    space: [[cols, 1, 0, 0]],
    size: { i: rows, j: cols, k: depth, u: slots },
    serial: true,
    pipeline,
    computes,
  });
}
