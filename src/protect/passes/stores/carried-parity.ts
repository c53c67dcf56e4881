import { cached, memoized } from '../../../base/index.js';
import type { Bit, Builder, Value } from '../../../hdl/index.js';
import type { Expression } from '../../../hdl/nodes/index.js';
import type { Sideband } from '../rebuild.js';

/**
 * The parities of a module's values. A value that only moves from one register to the next takes along what the
 * first one's check has worked out, which saves the second a parity tree.
 */
export const paritiesIn = memoized<Builder, Sideband>(() => {
  const [known, offered] = [new Map<Expression, Bit>(), new Map<Expression, () => Bit>()];
  return {
    name: 'parity',
    note: ({ node }: Value, parity: Bit) => void known.set(node, parity),
    offer: ({ node }, ask) => void offered.set(node, ask),
    known: ({ node }) => known.get(node),
    of: (value) =>
      value.type.width === 1
        ? value.bit(0)
        : cached(known, value.node, () => offered.get(value.node)?.() ?? value.parity()),
  };
});
