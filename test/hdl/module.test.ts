import { expect, test } from 'vitest';
import { Simulator } from '../../src/hdl/simulator.js';
import { faultSites } from '../../src/hdl/sites.js';
import { bool, circuit, module, sint, uint } from '../../src/index.js';
import { expectCleanRtl, expectVerified } from '../support/helpers.js';

const counter = module('counter', { up: bool }, ({ up }, m) => {
  const total = m.register('total', uint(2), { reset: 2 });
  return { total: total.set(total.add(1).wrap(uint(2)), { when: up }) };
});

test('a register resets, holds and counts', () => {
  const simulator = new Simulator(counter);
  simulator.cycle({ up: 1n }, { reset: true });
  expect([1n, 0n, 1n, 1n, 0n].map((up) => simulator.cycle({ up }).total)).toEqual([2n, 3n, 3n, 0n, 1n]);
});

test('a memory matches an array in both simulators, and reads zero past its end', async () => {
  const ram = module('ram', { at: sint(3), data: sint(9), write: bool }, ({ at, data, write }, m) => {
    const words = m.memory('words', sint(9), 6);
    words.write(at.as(uint(3)), data, { when: write });
    const filled = m.register('filled', bool);
    filled.set(1, { when: at.eq(-3) });
    return { word: m.register('word', sint(9)).set(words.read(at.as(uint(3))), { when: filled }) };
  });
  const design = circuit(ram, {
    stimulus: () => (cycle) => (cycle < 6 ? { at: BigInt.asIntN(3, BigInt(cycle)), write: 1n } : {}),
    model: () => {
      const words = [];
      let [word, filled] = [0n, false];
      return ({ at, data, write }) => {
        const [shown, address] = [word, Number(at & 7n)];
        if (filled) word = words[address] ?? 0n;
        if (write && address < 6) words[address] = data;
        filled ||= address === 5;
        return { word: shown };
      };
    },
  });
  await expectVerified(design, { protect: 'duplicate' });
  await expectCleanRtl(design);
});

test('every register and arithmetic result is a fault site, with its PE', () => {
  const row = module('row', { up: bool }, ({ up }, m) => ({
    total: m.place(counter, [0, 3]).link({ up: m.register('up', bool).set(up) }).outputs.total,
  }));
  expect(faultSites(row).map(({ kind, path, width, role, pe }) => [kind, path.join('.'), width, role, pe])).toEqual([
    ['register', 'up_q', 1, 'logic', undefined],
    ['register', 'counter_0_3.total_q', 2, 'pe', [0, 3]],
    ['arithmetic', 'counter_0_3.sum', 2, 'pe', [0, 3]],
  ]);
});

const through = module('through', { x: bool }, ({ x }) => ({ y: x.not() }));

test.each([
  ['register "r" is never set.', (_, m) => ({ y: m.register('r', bool) })],
  ['has no "enable". It takes: when.', ({ x }, m) => ({ y: m.register('r', bool).set(x, { enable: x }) })],
  ['is written as { when: bit }.', ({ x }, m) => m.memory('m', bool, 2).write(0, x, x)],
  ['when must be a number or a hardware value', ({ x, we }, m) => m.register('r', bool).set(x, { when: we })],
  ['register "r" is set twice.', ({ x }, m) => ({ y: m.register('r', bool).set(x).set(x) })],
  ['register "r" is uint(1), but its value can be 0 to 2.', ({ x }, m) => ({ y: m.register('r', bool).set(x.add(x)) })],
  ['input "up" of c is not linked', (_, m) => m.instance('c', counter).outputs],
  ['c has no input "down". Its inputs: up.', ({ x }, m) => m.instance('c', counter).link({ down: x }).outputs],
  ['two cells are placed at [1].', (_, m) => [m.place(counter, [1]), m.place(counter, [1])]],
  ['memory "m" is never written.', (_, m) => ({ y: m.memory('m', bool, 4).read(0) })],
  ['belongs to another module', ({ x }) => module('inner', {}, () => ({ y: x }))],
  ['must return its outputs by name', ({ x }) => x],
  [
    'has a loop with no register in it',
    (_, m) => {
      const ring = m.instance('ring', through);
      return ring.link({ x: ring.outputs.y }).outputs;
    },
  ],
])('a module is refused: %s', (message, body) => {
  expect(() => module('bad', { x: bool }, body)).toThrow(message);
  expect(() => module('bad', { x: bool }, body)).toThrow(/^test\/hdl\/module\.test\.ts:\d+: /);
});
