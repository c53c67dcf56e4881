// The structural level: a row of cells, placed and linked by hand, that keeps the largest values it has seen.
import { bool, circuit, constant, module, select, uint } from 'systolith';

const CELLS = 4;
const value = uint(8);

// A cell that is outranked takes the offered value, or its neighbour's if that one was outranked too.
const cell = module('cell', { offer: value, neighbour: value, pushed: bool }, ({ offer, neighbour, pushed }, m) => {
  const kept = m.register('kept', value);
  const outranked = offer.gt(kept);
  kept.set(select(pushed, neighbour, offer), { when: outranked });
  return { kept, outranked };
});

const largest = module('largest', { x: value }, ({ x }, m) => {
  const offer = m.register('offer', value).set(x);
  let before = { kept: constant(0, value), outranked: constant(0, bool) };
  for (let site = 0; site < CELLS; site++) {
    before = m.place(cell, [site]).link({ offer, neighbour: before.kept, pushed: before.outranked }).outputs;
  }
  return { fourth: before.kept };
});

export default circuit(largest, {
  model: () => {
    const seen: bigint[] = [0n];
    return ({ x }) => {
      // The newest value is still in the input register.
      const ranked = seen.slice(0, -1).sort((left, right) => Number(right - left));
      seen.push(x);
      return { fourth: ranked[CELLS - 1] ?? 0n };
    };
  },
});
