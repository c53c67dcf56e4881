import { describe, expect, test } from 'vitest';
import { buildTarget } from '../../src/flows/target.js';
import { faultSites } from '../../src/hdl/index.js';
import { bitsFor, bool, circuit, inject, module, replay, select, uint } from '../../src/index.js';
import { expectCleanRtl, expectVerified } from '../support/helpers.js';
import { keeper } from '../support/keeper.js';
import { sample } from '../support/slow.js';

const CODES = ['parity', 'ecc'];

/** Two write ports in any order. It reads words that were never written, and keeps them beside sound data. */
function scratchpad(depth) {
  const address = uint(bitsFor(depth));
  const inputs = { write: bool, both: bool, at: address, other: address, x: uint(3), from: address };
  const pad = module('pad', inputs, ({ write, both, at, other, x, from }, m) => {
    const [words, known] = [m.memory('words', uint(3), depth), m.register('known', uint(depth))];
    words.write(at, x, { when: write });
    words.write(other, x.not(), { when: both });
    known.set(known.or(write.shl(at)).or(both.shl(other)).wrap(known.type));
    const [word, isKnown] = [m.register('word', uint(3)).set(words.read(from)), m.register('is_known', bool)];
    return { y: select(isKnown.set(known.shr(from).bit(0)), word, 0) };
  });
  // A few words, some in one row of the flags and some in others, so that reads meet writes.
  const stimulus = (below) => () => {
    const any = () => BigInt([0, 1, 2, 3, depth - 2, depth - 1][below(6)]);
    return { write: BigInt(below(6) === 0), both: BigInt(below(6) === 0), at: any(), other: any(), from: any() };
  };
  return circuit(pad, { stimulus, cycles: 120 });
}

/** Bits that are always equal, which synthesis would keep in one flip-flop. */
const twins = circuit(
  module('twins', { x: uint(2), go: bool }, ({ x, go }, m) => {
    const [first, second] = ['first', 'second'].map((name) => m.register(name, uint(2)).set(x, { when: go }));
    return {
      y: first.add(second),
      z: m.register('wide', uint(6), { reset: 42 }).set(x.mul(21).wrap(uint(6))),
      w: m.register('one', bool, { reset: 'none' }).set(go).and(m.register('live', bool).set(1)),
    };
  }),
  { cycles: 30 },
);

/** Each level of modules puts a register in the way of an alarm. */
function nested(levels) {
  const inner = levels > 0 ? nested(levels - 1) : undefined;
  return module(`level_${levels}`, { x: uint(2) }, ({ x }, m) => ({
    y: inner ? m.instance('inner', inner).link({ x }).outputs.y : m.register('kept', uint(2)).set(x),
  }));
}

describe.each(CODES)('%s', (protect) => {
  sample(0, 1).each([
    ['a memory', () => scratchpad(70), {}],
    ['matmul', () => 'matmul', { parameters: { rows: 2, cols: 2, accumulate: 2, monitor: true }, dma: 32 }],
    ['stack', () => 'stack', {}],
    ['priority-queue', () => 'priority-queue', { parameters: { form: 'ram', depth: 7 } }],
    ['lu', () => 'lu', { parameters: { n: 2, width: 6 } }],
    ['edit-distance', () => 'edit-distance', {}],
  ])('verifies and lints on %s', async (_, design, options) => {
    await expectVerified(design(), { ...options, protect });
    await expectCleanRtl(design(), { ...options, protect });
  });

  sample(0, 1, 2).each([
    ['a memory', () => scratchpad(70), { netlist: true }],
    ['equal bits', () => twins, { netlist: true }],
    ['twelve levels of modules', () => circuit(nested(12), { cycles: 30 }), { netlist: true }],
    ['a small memory, in RTL', () => scratchpad(6), {}],
    ['matmul, in RTL', () => 'matmul', { parameters: { rows: 2, cols: 2, width: 3, monitor: true } }],
    [
      'a buffered array',
      () => 'matmul',
      { parameters: { rows: 2, cols: 2, width: 2, dataflow: 'hex' }, netlist: true },
    ],
    [
      'a stage and DMA',
      () => 'matmul',
      { parameters: { rows: 1, cols: 2, width: 2, accumulate: 2, accumulateRows: 4 }, dma: 32, netlist: true },
    ],
  ])('keeps its guarantee for every flip in %s', async (_, design, options) => {
    const { breaches, covered, trials, outcomes } = await inject(design(), { ...options, protect, exhaustive: true });
    expect([breaches, covered, outcomes.detected + outcomes.corrected > 0]).toEqual([[], trials, true]);
  });

  test('says that it does not cover logic, and does not', async () => {
    const { guarantee, covered, outcomes } = await inject(twins, { protect, model: 'lut', count: 2000 });
    expect([guarantee.text, covered, outcomes.silent > 0]).toEqual([
      expect.stringContaining('Logic is not covered'),
      0,
      true,
    ]);
  });
});

test('narrow registers that are written together share a parity bit, and equal ones are stored once', async () => {
  const narrow = module('narrow', { x: uint(8), go: bool }, ({ x, go }, m) => {
    const bits = [0, 1, 2, 3, 4, 5, 5].map((bit) =>
      m.register(`bit_${bit}`, bool).set(x.bit(bit), bit < 4 ? { when: go } : {}),
    );
    return { y: bits.reduce((sum, bit) => sum.add(bit)) };
  });
  const { top } = await buildTarget(circuit(narrow), { protect: 'parity' });
  const widthsOf = (name) => faultSites(top).flatMap(({ path, width }) => (path.at(-1) === name ? width : []));
  expect([widthsOf('value_q'), widthsOf('parity_q')]).toEqual([
    [4, 2],
    [1, 1],
  ]);
});

describe('ecc', () => {
  const design = keeper();
  const outcome = async (...faults) =>
    (await replay(design, faults.join(), { protect: 'ecc', sim: 'icarus' })).simulations[0].outcome;

  test.each([
    ['a register that is never written again', (bit) => `flip:engine.full_group.value_q[${bit}]`],
    ['a memory', (bit) => `flip:engine.words.words_mem[2][${bit}]`],
  ])('heals %s, and raises error for two flips at once', async (_, flip) => {
    expect(await outcome(`${flip(1)}@10`, `${flip(2)}@20`, `${flip(3)}@30`)).toBe('corrected');
    expect(await outcome(`${flip(1)}@10`, `${flip(2)}@10`)).toBe('detected');
  });
});
