import { bool, circuit, module, select, uint } from '../../src/index.js';

/** A register and a word of a memory, which are written in the first cycle and then never again. */
export function keeper() {
  const core = module('keeper', { write: bool, x: uint(4) }, ({ write, x }, m) => {
    const [words, full] = [m.memory('words', uint(4), 3), m.register('full', bool)];
    words.write(2, x, { when: write });
    const kept = m.register('kept', uint(4)).set(x, { when: write });
    return { kept, word: select(full.set(1, { when: write }), words.read(2), 0) };
  });
  return circuit(core, { stimulus: () => (cycle) => ({ write: BigInt(cycle === 0) }) });
}
