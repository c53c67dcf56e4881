// Checkers on a link of your own. The word is coded while it waits, and the delay line keeps its own parity.
import { bergerCode, bool, circuit, module, parityDelay, uint } from 'systolith';

const DELAY = 3;
const byte = uint(8);
const code = bergerCode(byte);

const link = module('link', { load: bool, x: byte }, ({ load, x }, m) => {
  const held = m.register('held', code);
  held.set(code.encode(m, x), { when: load });
  m.watch(code.check(m, held));
  const { value, rails } = parityDelay(m, code.decode(held), DELAY);
  m.watch(rails);
  return { y: value };
});

export default circuit(link, {
  model: () => {
    const line = new Array<bigint>(DELAY + 1).fill(0n);
    return ({ load, x }) => {
      line.push(load ? x : (line.at(-1) ?? 0n));
      return { y: line.shift() ?? 0n };
    };
  },
});
