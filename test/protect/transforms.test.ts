import { expect, test } from 'vitest';
import { buildTarget } from '../../src/flows/target.js';
import { modulesUnder } from '../../src/hdl/index.js';
import { inject } from '../../src/index.js';
import { expectGuaranteeHolds } from '../support/guarantee.js';
import { expectCleanRtl, expectVerified } from '../support/helpers.js';
import { sample, SLOW } from '../support/slow.js';

const [STATIONARY, HEXAGONAL, LONG_LINKS] = ['1,1,1/0,1,0/0,0,1', '1,1,1/1,0,-1/0,1,-1', '40,1,2/1,1,0'];
const small = { rows: 2, cols: 3, width: 3 };
const target = (protect, mapping, parameters = {}, more = {}) => ({
  protect,
  mapping,
  parameters: { ...small, ...parameters },
  ...more,
});

const CORES = [
  target('residue', STATIONARY),
  target('residue', HEXAGONAL, { pipeline: 2, monitor: true }, { pes: '2x2' }),
  target('residue', LONG_LINKS),
  target('residue', undefined, { dataflow: 'linear' }),
  target('checksum-correct', STATIONARY, { acc: 5, monitor: true }),
  target('checksum-correct', HEXAGONAL, { pipeline: 1, signed: false }),
  target('checksum', HEXAGONAL, { pipeline: 2 }),
];

sample(0, 4).describeEach(CORES)('%j', (options) => {
  test('verifies and lints', async () => {
    await expectVerified('matmul', options);
    await expectCleanRtl('matmul', options);
  });

  test('keeps its guarantee for every flip', () => expectGuaranteeHolds('matmul', options));
});

test.each(['residue', 'checksum-correct'])('%s keeps its guarantee in the netlist of a transform', SLOW, (protect) =>
  expectGuaranteeHolds(
    'matmul',
    target(protect, STATIONARY, { rows: 1, cols: 1, depth: 2, width: 1 }, { netlist: true }),
  ),
);

test.each([0, 1])('residue sees faults in the arithmetic of a transform with pipeline=%i', SLOW, async (pipeline) => {
  const options = target('residue', HEXAGONAL, { pipeline }, { model: 'upset', sites: 'arithmetic', count: 2000 });
  const [checked, plain] = [await inject('matmul', options), await inject('matmul', { ...options, protect: 'none' })];
  expect(checked.outcomes.silent).toBeLessThan(plain.outcomes.silent / 10);
});

sample(0).each([
  target('none', HEXAGONAL, { pipeline: 3 }, { pes: '2x1' }),
  target('none', undefined, { dataflow: 'linear', pipeline: 2 }),
  ...['mirror', 'mirror-correct', 'hex-vote', 'triple', 'bypass'].map((protect) =>
    target(protect, undefined, { pipeline: 1 }),
  ),
])('%j has a register after each multiplier, and verifies', async (options) => {
  const pes = modulesUnder((await buildTarget('matmul', options)).top).filter(({ role }) => role === 'pe');
  const multiplying = pes.filter(({ wires }) => wires.some(({ value }) => value.operator === 'mul'));
  expect(multiplying.length).toBeGreaterThan(0);
  for (const { registers } of multiplying)
    expect(registers.map(({ name }) => name).join()).toMatch(/(product|partial_0)_s1_q/);
  await expectVerified('matmul', options);
});

test.each([
  [target('checksum-correct', HEXAGONAL, {}, { pes: '2x2' }), 'the partition puts several terms of one sum on one PE'],
  [target('checksum-correct', '1,2,6/0,0,1'), 'its mapping is unsafe'],
  [target('recompute', HEXAGONAL, { pipeline: 1 }), 'its cells are pipelined'],
  [target('repair', STATIONARY), 'this scheme needs a projection'],
])('%j is refused', async (options, reason) => {
  await expect(buildTarget('matmul', options)).rejects.toThrow(reason);
});
