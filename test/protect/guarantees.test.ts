import { expect, test } from 'vitest';
import { array, inject } from '../../src/index.js';
import { matvec, mixed, WS } from '../support/kernels.js';

// A quick subset of the exhaustive campaigns in bench/guarantees.js.

async function expectGuaranteeHolds(design, options) {
  for (const stalls of ['short', 'long']) {
    const { breaches, covered, trials, outcomes } = await inject(design, { ...options, stalls, exhaustive: true });
    expect([breaches, covered]).toEqual([[], trials]);
    expect(outcomes.detected + outcomes.corrected).toBeGreaterThan(0);
  }
}

test.each([
  ['checksum', { dataflow: 'ws', keepB: true }],
  ['checksum', { dataflow: 'os', rows: 12, cols: 2, width: 2, maxDepth: 16 }],
  ['checksum', { dataflow: 'is', rows: 3, cols: 2 }],
  ['duplicate', { dataflow: 'os', rows: 2, cols: 2 }],
])('%s catches every flip in the RTL of %j', async (protect, parameters) => {
  await expectGuaranteeHolds('matmul', { protect, parameters });
});

test.each([
  ['checksum', { rows: 1, cols: 1, width: 1 }],
  ['checksum', { rows: 3, cols: 1, width: 2, dataflow: 'os', maxDepth: 8 }],
  ['checksum', { rows: 1, cols: 3, width: 3, dataflow: 'is' }],
  ['duplicate', { rows: 1, cols: 1, width: 1 }],
])('%s catches every flip in the netlist of %j', async (protect, parameters) => {
  await expectGuaranteeHolds('matmul', { protect, parameters, netlist: true });
});

test.each([
  ['every kind of stream', array(mixed, { ...WS, maxDepth: 9 })],
  ['one row of PEs', array(matvec, { project: 'k', size: { i: 3 } })],
  ['two outputs', 'examples/complex.ts'],
])('checksum catches every flip in a kernel with %s', async (_, design) => {
  await expectGuaranteeHolds(design, { protect: 'checksum' });
});
