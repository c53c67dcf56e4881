import { join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { inject, run, verify } from '../../src/index.js';
import { cases, edit, expectCleanRtl, expectVerified, fileIn, generated, grid, multiply } from '../support/helpers.js';
import { sample } from '../support/slow.js';

sample(2, 5).each([
  ['matmul', 32, { parameters: { rows: 3, cols: 3 }, protect: 'checksum', sim: 'both' }],
  ['matmul', 64, { parameters: { rows: 1, cols: 5, width: 12, dataflow: 'os' }, protect: 'tmr' }],
  ['matmul', 32, { parameters: { rows: 8, cols: 2, width: 32, signed: false } }],
  ['matmul', 64, { parameters: { rows: 2, cols: 2 }, protect: 'repair' }],
  ['matmul', 32, { parameters: { rows: 2, cols: 3, dataflow: 'hex' }, protect: 'duplicate' }],
  ['fir', 64, { protect: 'residue' }],
  ['solve', 32, { parameters: { n: 3 } }],
])('%s verifies behind words of %i bits: %j', async (design, dma, options) => {
  await expectVerified(design, { sim: 'icarus', ...options, dma });
  await expectCleanRtl(design, { ...options, dma });
});

test('run gives the same product through the adapters', async () => {
  const [a, b] = [grid(7, 5, (i, k) => 31 * i - 17 * k - 60), grid(5, 4, (k, j) => 50 * j - 25 * k - 27)];
  const options = { parameters: { rows: 3, cols: 3 }, dma: 64, sim: 'icarus' };
  expect((await run('matmul', { ...options, inputs: { a, b } })).outputs.c.values).toEqual(multiply(a, b).flat());
});

test.each([32, 64])('words of %i bits are the bytes of C arrays', async (dma) => {
  const [a, b] = [grid(3, 3, (i, k) => 40 * i - 60 * k), grid(3, 3, (k, j) => 9 * j - 50 * k - 1)];
  const [bytesOf, size] = [(array) => Buffer.from(array.buffer), dma / 8];
  const feed = (name, bytes) => {
    const words = grid(1, Math.ceil(bytes.length / size), (_, word) =>
      bytes.subarray(word * size, (word + 1) * size),
    )[0];
    const steps = words.map((word, place) => {
      // The bytes past the end are junk, which tkeep must hide.
      const hex = Buffer.from(word)
        .reverse()
        .toString('hex')
        .padStart(2 * size, 'e');
      return `${name}_data <= ${dma}'h${hex}; ${name}_keep <= ${2 ** word.length - 1}; ${name}_last <= ${Number(place === words.length - 1)};
        ${name}_valid <= 1; @(posedge clk); while (!${name}_ready) @(posedge clk);`;
    });
    return `reg [${dma - 1}:0] ${name}_data; reg [${size - 1}:0] ${name}_keep; reg ${name}_last, ${name}_valid = 0; wire ${name}_ready;
      initial begin repeat (20) @(posedge clk); ${steps.join('\n')} ${name}_valid <= 0; end`;
  };
  const stream = (port, name) =>
    ['data', 'keep', 'last', 'valid', 'ready'].map((wire) => `.${port}_t${wire}(${name}_${wire})`);
  const { folder } = await generated('matmul', { parameters: { rows: 3, cols: 3 }, dma, name: 'mm' });
  const bench = `module t;
    reg clk = 0, resetn = 0; always #1 clk = !clk; integer n; wire error;
    initial begin repeat (16) @(posedge clk); resetn <= 1; repeat (200) @(posedge clk); $display("error %b", error); $finish; end
    ${feed('a', bytesOf(Int8Array.from(a.flat())))} ${feed('b', bytesOf(Int8Array.from(b.flat())))}
    wire [${dma - 1}:0] c_data; wire [${size - 1}:0] c_keep; wire c_last, c_valid; wire c_ready = 1;
    mm core(.aclk(clk), .aresetn(resetn), .error(error), .error_clear(1'b0),
      ${[stream('s_axis_a', 'a'), stream('s_axis_b', 'b'), stream('m_axis_c', 'c')].flat().join()});
    always @(posedge clk) if (resetn && c_valid) begin
      for (n = 0; n < ${size}; n = n + 1) if (c_keep[n]) $write("%h", c_data[8 * n +: 8]);
      if (c_last) $display;
    end
  endmodule`;
  await execa('iverilog', ['-o', 't.vvp', '-f', 'files.f', fileIn(folder, 't.v', bench)], { cwd: folder });
  const expected = bytesOf(Int32Array.from(multiply(a, b).flat(), Number)).toString('hex');
  expect((await execa('vvp', ['-N', 't.vvp'], { cwd: folder })).stdout.split('\n').slice(0, 2)).toEqual([
    expected,
    'error 0',
  ]);
});

test('the bench notices a wrong tkeep', async () => {
  const options = { parameters: { rows: 2, cols: 3 }, dma: 64, name: 'mm', sim: 'icarus' };
  const { folder } = await generated('matmul', options);
  edit(join(folder, 'rtl/mm.v'), '= engine_m_axis_c_tkeep;', "= 8'hff;");
  expect((await verify('matmul', { ...options, rtl: join(folder, 'rtl') })).passed).toBe(false);
});

sample(0).each(['checksum', 'tmr'])('the guarantee of %s covers the adapters', async (protect) => {
  const result = await inject('matmul', {
    parameters: { rows: 2, cols: 3, width: 4 },
    protect,
    dma: 32,
    exhaustive: true,
  });
  expect(result).toMatchObject({ covered: result.trials, broken: 0 });
});

test('a width that no DMA has is refused', async () => {
  await expect(generated('matmul', { dma: 48 })).rejects.toThrow('a DMA stream has 32 or 64 bits, not 48');
});

test('a sender that leaves reset first loses nothing, and the testbench would see it', async () => {
  const options = { parameters: { rows: 1, cols: 1 }, name: 'core', dma: 32 };
  const { folder: cwd } = await generated('matmul', options);
  await execa('iverilog', ['-DDMA', '-o', 'sim', '-f', 'files.f', join(cases, 'verilog/ready_in_reset_tb.v')], { cwd });
  expect((await execa('vvp', ['sim'], { cwd })).stdout).toMatch(/^result 15$/m);
  edit(join(cwd, 'rtl/core_a_unpacker.v'), "live_q <= 1'b0", "live_q <= 1'b1");
  const { simulations } = await verify('matmul', { ...options, rtl: join(cwd, 'rtl'), sim: 'icarus' });
  expect(simulations[0].failure).toMatch(/^a, cycle \d+: tready is not low in reset/);
});
