import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { throughPaths } from '../../src/hdl/combinational.js';
import { buildTarget } from '../../src/flows/target.js';
import { expectCleanRtl, expectVerified, generated } from '../support/helpers.js';
import { isLong } from '../support/long.js';
import { MATMUL_FACTORS, matmulOptions, pairwise } from '../support/pairwise.js';
import { sample } from '../support/slow.js';

const CASES = pairwise(MATMUL_FACTORS).map((choice, index) => ({
  ...choice,
  sim: isLong || index % 2 === 0 ? 'both' : 'icarus',
}));

sample(1, 3, 5, 7, 9, 17).each(CASES)(
  '$shape, width $width, signed $signed, $dataflow, $protect, in $sim',
  async ({ sim, ...choice }) => {
    const options = matmulOptions(choice);
    const [icarus, ...others] = await expectVerified('matmul', { ...options, sim });
    expect(others.map(({ cycles }) => cycles)).toEqual(sim === 'both' ? [icarus.cycles] : []);
    expect(icarus.episodes).toEqual(
      expect.arrayContaining([
        'full_rate',
        'extreme_values',
        'one_beat_packets',
        'last_result_left_waiting',
        `${choice.dataflow === 'is' ? 'a' : 'b'}_runs_long`,
        'broken_off_in_mid_packet',
        ...(['os', 'row'].includes(choice.dataflow) ? ['packet_too_long'] : ['load_waits_for_results']),
      ]),
    );
    await expectCleanRtl('matmul', options);
  },
);

sample(0, 1, 3, 5, 6).each([
  { aWidth: 3, bWidth: 13, aSigned: false },
  { aWidth: 9, bWidth: 1, bSigned: false, dataflow: 'is' },
  { keepB: true, rows: 3 },
  { keepB: true, rows: 1 },
  { acc: 11 },
  { acc: 40, dataflow: 'os', maxDepth: 5 },
  { dataflow: 'os', maxDepth: 1, rows: 2 },
  { rows: 9, cols: 17, width: 2 },
])('options %j', async (parameters) => {
  await expectVerified('matmul', { parameters, protect: 'checksum', sim: 'icarus', seed: 7 });
  await expectCleanRtl('matmul', { parameters, protect: 'checksum' });
});

test.each(MATMUL_FACTORS.protect)('no path joins an input port to an output port under %s', async (protect) => {
  for (const dataflow of MATMUL_FACTORS.dataflow) {
    const { top } = await buildTarget('matmul', { parameters: { dataflow }, protect });
    expect([...throughPaths(top).values()].flat()).toEqual([]);
  }
});

sample(0, 2, 4, 7, 8, 9).each([
  ['none', { pipeline: 1 }],
  ['none', { pipeline: 6, width: 5, signed: false, dataflow: 'is' }],
  ['checksum', { pipeline: 2, dataflow: 'os', aWidth: 3, aSigned: false }],
  ['residue', { pipeline: 3, keepB: true, modulus: 7 }],
  ['residue', { acc: 9, modulus: 11 }],
  ['residue', { dataflow: 'os', maxDepth: 1, width: 2, signed: false }],
  ['checksum-correct', { pipeline: 2, rows: 2, cols: 19, width: 3, keepB: true }],
  ['checksum-correct', { acc: 9, dataflow: 'os', maxDepth: 2 }],
  ['checksum', { locate: true, checksums: 3, block: 3, keepB: true }],
  ['checksum', { locate: true, truncate: 2, from: 'lsb', dataflow: 'is' }],
  ['checksum', { locate: true, truncate: 5, block: 1 }],
  ['checksum', { truncate: 2, from: 'lsb', dataflow: 'os', maxDepth: 4, checksums: 2 }],
])('%s with %j', async (protect, parameters) => {
  await expectVerified('matmul', { parameters, protect, sim: 'icarus', seed: 3 });
  await expectCleanRtl('matmul', { parameters, protect });
});

test('each pipeline stage adds a cycle, and only the second splits the multiplier', async () => {
  const measured = [];
  for (const pipeline of [0, 1, 2, 3]) {
    const { manifest, folder } = await generated('matmul', { parameters: { pipeline } });
    const products = readFileSync(join(folder, 'rtl/matmul_pe.v'), 'utf8').match(/ \* /g);
    measured.push([manifest.packets.streams[2].latency, products.length]);
  }
  expect(measured).toEqual([
    [9, 1],
    [10, 1],
    [11, 2],
    [12, 4],
  ]);
});

test('the ports and packets are those of the contract', async () => {
  const { manifest } = await generated('matmul', { parameters: { rows: 3, cols: 5, width: 9, keepB: true } });
  expect(manifest.ports.map(({ direction, name, width }) => `${direction} ${name} ${width}`)).toEqual([
    ...['in aclk 1', 'in aresetn 1'],
    ...['in s_axis_a_tdata 48', 'in s_axis_a_tvalid 1', 'out s_axis_a_tready 1', 'in s_axis_a_tlast 1'],
    'in s_axis_a_tuser 1',
    ...['in s_axis_b_tdata 80', 'in s_axis_b_tvalid 1', 'out s_axis_b_tready 1', 'in s_axis_b_tlast 1'],
    ...['out m_axis_c_tdata 120', 'out m_axis_c_tvalid 1', 'in m_axis_c_tready 1', 'out m_axis_c_tlast 1'],
    ...['out error 1', 'out error_cause 4', 'in error_clear 1'],
  ]);
  expect(
    manifest.packets.streams.map(({ beatIndices, beats, laneIndices }) => [beatIndices, beats, laneIndices]),
  ).toEqual([
    [['i'], undefined, ['k']],
    [['k'], 3, ['j']],
    [['i'], undefined, ['j']],
  ]);
});
