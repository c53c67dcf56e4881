import { describe, expect, test } from 'vitest';
import { CAN_PAUSE } from '../../src/design/index.js';
import { array, checksum, inject, matadd, matmul } from '../../src/index.js';
import { planCode } from '../../src/protect/schemes/checksum/code.js';
import { summable } from '../../src/protect/passes/columns/column.js';
import { applyScheme } from '../../src/protect/schemes.js';
import { davisTrials } from '../support/davis.js';
import { affine, WS } from '../support/kernels.js';
import { SLOW } from '../support/slow.js';

// The worked examples are Davis's. bench/davis.js runs his campaign at full size.

const example = {
  sim: 'icarus',
  s: 2,
  n: 8,
  a: [
    [1, 2],
    [3, 4],
  ],
  b: [
    [5, 6],
    [7, 8],
  ],
};

test.each([
  [0, [21, 45, 63], 'detected'],
  [1, [23, 51, 73], 'detected'],
  [2, [43, 95, 135], 'falsePositive'],
])('bit 0 stuck in column %i turns it into %j, and that column is named', async (mac, column, outcome) => {
  const [clean, faulty] = await davisTrials({ ...example, mac, bit: 0 });
  expect(clean).toMatchObject({
    outcome: 'masked',
    rows: [
      [19, 22, 41],
      [43, 50, 93],
      [62, 72, 134],
    ],
  });
  expect(faulty).toEqual({ outcome, located: true, rows: clean.rows.map((row, i) => row.with(mac, column[i])) });
});

test('two checksums encode a matrix in full', async () => {
  const [{ rows }] = await davisTrials({
    ...example,
    d: 2,
    b: [
      [1, 0],
      [0, 1],
    ],
  });
  expect(rows).toEqual([
    [1, 2, 3, 5],
    [3, 4, 7, 11],
    [4, 6, 10, 16],
    [7, 10, 17, 27],
  ]);
});

describe('at s = n = 32', () => {
  const design = matmul({ rows: 32, cols: 32, width: 32, acc: 64 });
  const under = (settings) => () => applyScheme(design.protect(checksum({ from: 'lsb', ...settings })));

  test('the thresholds are those of the thesis', () => {
    const topology = CAN_PAUSE(design.blueprint);
    const code = planCode(summable(topology), { checksums: 1, locate: true, truncate: 10, from: 'lsb' });
    const [c, [column]] = [topology.kernel.streams[2], code.columns];
    const edge = { bits: 64 - 10, threshold: 32n ** 2n * 2n ** 31n };
    expect([code.rowCheck(c, column), code.columnCheck(c, 0)]).toEqual([edge, edge]);
    expect(code.columnCheck(c, 0, column)).toEqual({ bits: 2 * (32 - 10), threshold: 32n ** 3n * 2n ** (32n - 10n) });
  });

  test('the corner dies at 16 bits, and every check at 22', () => {
    expect(under({ truncate: 15, locate: true })).not.toThrow();
    expect(under({ truncate: 16, locate: true })).toThrow('the corner check of c could never fire');
    expect(under({ truncate: 21 })).not.toThrow();
    expect(under({ truncate: 22 })).toThrow('the row check of c could never fire');
    expect(under({ truncate: 32, from: 'msb' })).toThrow('truncate=32 leaves nothing of a value of 32 bits');
  });
});

async function silentErrorSizes(settings) {
  const design = matmul({ rows: 2, cols: 2 }).protect(checksum(settings));
  const { silentErrorBits, guarantee } = await inject(design, { sites: 'output', exhaustive: true });
  return { ...silentErrorBits, text: guarantee.text };
}

test('MSB-first misses only the high bits, and LSB-first only the low ones', SLOW, async () => {
  expect(await silentErrorSizes({ truncate: 3 })).toMatchObject({
    min: 6,
    max: 17,
    text: expect.stringContaining('no multiple of 2^5'),
  });
  // The threshold is 2 * 2 * 128.
  const { min, max, text } = await silentErrorSizes({ truncate: 2, from: 'lsb' });
  expect([min, text]).toEqual([1, expect.stringContaining(`at least ${(2 * 512 + 1) * 4} from a multiple of 2^17`)]);
  expect(2 ** (max - 1)).toBeLessThan((2 * 512 + 1) * 4);
});

test.each([
  [matmul({ dataflow: 'os' }), { locate: true }, 'locate needs a result for each beat'],
  [array(affine, WS), { locate: true }, 'locate sums the beats of a packet, but stream c has a constant part'],
  [matadd(), { locate: true, truncate: 1, from: 'lsb' }, 'a would lose its low bits twice'],
  [matmul(), { from: 'lsb' }, 'from is for truncate=1 or more.'],
  [matmul(), { block: 2 }, 'block is for locate=true.'],
])('case %# is refused', (design, settings, message) => {
  expect(() => applyScheme(design.protect(checksum(settings)))).toThrow(message);
});
