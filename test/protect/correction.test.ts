import { describe, expect, test } from 'vitest';
import { HIGH } from '../../src/hdl/index.js';
import { Monitor } from '../../src/hdl/signals/index.js';
import { Simulator } from '../../src/hdl/simulator.js';
import { array, checksumCorrect, inject, module, replay, uint } from '../../src/index.js';
import { Hamming } from '../../src/protect/codes/hamming.js';
import { applyScheme } from '../../src/protect/schemes.js';
import { expectCleanRtl, expectVerified } from '../support/helpers.js';
import { productLike, tapped, WS } from '../support/kernels.js';
import { keeper } from '../support/keeper.js';
import { SLOW } from '../support/slow.js';

async function outcome(design, protect, faults, options = {}) {
  const { simulations } = await replay(design, faults.join(','), {
    protect,
    sim: 'icarus',
    stalls: 'none',
    ...options,
  });
  return simulations[0].outcome;
}

describe('tmr', () => {
  const design = keeper();

  test.each([
    ['a register that is never written again', (copy) => `flip:engine.kept_${copy}.value_q[1]`],
    ['a memory', (copy) => `flip:engine.words_mem_${copy}.words_mem[2][1]`],
  ])('heals %s, so that only upsets at the same time defeat it', async (_, flip) => {
    expect(await outcome(design, 'tmr', [`${flip('x')}@10`, `${flip('y')}@20`, `${flip('z')}@30`])).toBe('corrected');
    expect(await outcome(design, 'tmr', [`${flip('x')}@10`, `${flip('y')}@10`])).toBe('silent');
  });

  test('corrects every flip of a circuit with a memory, after synthesis', async () => {
    await expectVerified(design, { protect: 'tmr', sim: 'icarus' });
    await expectCleanRtl(design, { protect: 'tmr' });
    const { outcomes, trials } = await inject(design, { protect: 'tmr', exhaustive: true, netlist: true });
    expect(outcomes.corrected + outcomes.masked).toBe(trials);
    expect(outcomes.corrected).toBeGreaterThan(trials / 2);
  });

  test('has three copies of the logic too', SLOW, async () => {
    const parameters = { rows: 1, cols: 1, width: 2 };
    const { outcomes, trials } = await inject('matmul', {
      parameters,
      protect: 'tmr',
      model: 'stuck',
      sites: 'arithmetic',
      count: 2000,
    });
    expect([outcomes.corrected + outcomes.masked, outcomes.corrected > 0]).toEqual([trials, true]);
  });
});

describe('checksum-correct', () => {
  test.each([1, 5, 11])('a word of %i bits survives any flip, and shows any two', (width) => {
    const code = new Hamming(uint(width), new Monitor(false));
    let bits;
    const link = module('link', { x: uint(width), noise: uint(32) }, ({ x, noise }, m) => {
      const word = code.encode(m, 'x', x);
      bits = word.type.width;
      return { ...code.decode(m, 'x', word.xor(noise.wrap(word.type)), HIGH, 'x') };
    });
    const simulator = new Simulator(link);
    const x = 0x2b5n % 2n ** BigInt(width);
    expect(simulator.cycle({ x })).toEqual({ value: x, fixed: 0n, failed: 0n });
    for (let first = 1n; first < 1n << BigInt(bits); first *= 2n) {
      expect(simulator.cycle({ x, noise: first })).toEqual({ value: x, fixed: 1n, failed: 0n });
      for (let second = 1n; second < first; second *= 2n)
        expect(simulator.cycle({ x, noise: first | second }).failed).toBe(1n);
    }
  });

  test.each([
    [
      'any error in one column',
      ['stuck1:engine.mesh.pe_1_2.product[9]@0', 'stuck0:engine.mesh.pe_3_2.b_q[0]@0'],
      'corrected',
    ],
    ['errors in two columns', ['stuck1:engine.mesh.pe_3_0.c_q[0]@0', 'stuck1:engine.mesh.pe_3_1.c_q[9]@0'], 'detected'],
    [
      'two flips in one operand',
      ['flip:engine.a_feeder.lane_3_s1_q[0]@4', 'flip:engine.a_feeder.lane_3_s1_q[1]@4'],
      'detected',
    ],
  ])('%s', async (_, faults, expected) => {
    expect(await outcome('matmul', 'checksum-correct', faults)).toBe(expected);
  });

  test.each([
    [productLike(({ a, b, c }) => ({ c: c.shl(1).add(a.mul(b)).wrap(c.type) })), {}, 'its checks need exact sums'],
    [tapped(({ c }) => c), {}, 'its checks need exact sums'],
    [tapped(({ c }) => c, 'i'), { maxDepth: 4 }, 'stream d reads c, and an overflow of that would look like a fault'],
  ])('refuses wrap %#, which it cannot undo', (cell, options, reason) => {
    expect(() => applyScheme(array(cell, { ...WS, ...options }).protect(checksumCorrect()))).toThrow(reason);
  });
});
