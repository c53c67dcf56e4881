import { expect, test } from 'vitest';
import { encodeDescriptor } from '../../src/accelerator/index.js';
import { throughPaths } from '../../src/hdl/combinational.js';
import { buildTarget } from '../../src/flows/target.js';
import { accelerator, checksum, generate, synth, verify } from '../../src/index.js';
import { edited, SMALL } from '../support/accelerator.js';
import { expectCleanRtl, expectVerified, generated, scratch } from '../support/helpers.js';
import { sample, SLOW } from '../support/slow.js';

test('a protected block verifies in both simulators', async () => {
  await expectVerified(accelerator(SMALL).protect(checksum()));
});

sample(0).each([
  [{ rows: 3, cols: 5, busWidth: 128, lanes: 4, monitor: true }, 'checksum'],
  [{ rows: 1, cols: 1, busWidth: 32, burst: 2, outstanding: 2, tileRows: 2, tileDepth: 1 }, 'checksum'],
  [{ rows: 6, cols: 3, busWidth: 256, burst: 128, outstanding: 3, tileRows: 4 }, 'residue'],
  [{ rows: 12, cols: 9, tileRows: 4, tileDepth: 30, pack: 2, pipeline: 1 }, 'none'],
  [{ ...SMALL, locate: true }, 'checksum'],
  [{ ...SMALL, voters: 'outputs' }, 'tmr'],
])('a block with %j under %s verifies and lints', async (parameters, protect) => {
  await expectVerified('accelerator', { parameters, protect, sim: 'icarus', seed: 7, rails: true });
  await expectCleanRtl('accelerator', { parameters, protect });
});

test('no input reaches an output within a cycle, so no valid waits for a ready', async () => {
  const { top } = await buildTarget('accelerator', { parameters: SMALL, protect: 'checksum' });
  expect([...throughPaths(top).values()].flat()).toEqual([]);
});

const port = (name, value) => [new RegExp(`assign ${name} = (.*);`), `assign ${name} = ${value};`];

sample(0, 3, 5).each([
  ['a burst crosses a multiple of 4 KB', port('m_axi_araddr', "$1 | 32'hffc")],
  ['a burst is not of whole words', port('m_axi_awburst', "2'd2")],
  ['wlast is not on the last beat', port('m_axi_wlast', '~$1')],
  ['a request on m_axi changed or was withdrawn', port('m_axi_arprot', '{3{m_axi_arready}}')],
  ['time-out, irq never came', port('m_axi_wvalid', '$1 & m_axi_wready')],
  ['is written outside C', port('m_axi_wstrb', "4'hf")],
  ['was never written', port('m_axi_wstrb', "$1 & 4'h7")],
  ['is read, and holds no operand', port('m_axi_araddr', "$1 ^ 32'h1000")],
  [': expected', port('m_axi_wdata', "$1 ^ 32'h100")],
  ['s_axil gives a response before its request', port('s_axil_bvalid', '$1 | s_axil_awvalid')],
  ['a response on s_axil changed', port('s_axil_rresp', '{$1[1], ~s_axil_rready}')],
  ['a valid is not low in reset', port('m_axi_arvalid', '$1 | ~aresetn')],
  ['a handshake is unknown', port('m_axi_bready', "1'bx")],
  ['expected irq 0', port('irq', '$1 | (engine_state_result != 0 && !engine_state_busy)')],
])('the bench can say that %s', async (rule, [from, to]) => {
  const { rtl } = await edited({ parameters: SMALL }, 'accelerator.v', from, to);
  const { simulations } = await verify('accelerator', { parameters: SMALL, rtl, sim: 'icarus', seed: 2 });
  expect(simulations[0].failure).toContain(rule);
});

test.each([
  [{ busWidth: 48 }, 'busWidth must be a power of two, not 48'],
  [{ cols: 8, lanes: 4 }, 'lanes=4 gives 128 bits in a cycle'],
  [{ cols: 1, lanes: 2 }, 'lanes=2 needs as many columns'],
  [{ busWidth: 256, burst: 256 }, 'Use -p burst=128'],
  [{ tileRows: 1024, tileDepth: 4096 }, 'over 4 MB'],
])('%j is refused', (parameters, message) => {
  expect(() => accelerator(parameters)).toThrow(message);
});

test.each([
  [{ protect: 'repair' }, /would lose a fault map[^]*Schemes that apply: .*checksum/],
  [{ protect: 'checksum', parameters: { parity: false } }, 'needs a scheme that finds every flip'],
  [{ dma: 32 }, 'takes its data from memory, and --dma needs streams'],
  [{ mapping: '1,1,1/0,1,0/0,0,1' }, 'is built around its array'],
])('and so is %j', async (options, message) => {
  await expect(generate('accelerator', { ...options, out: scratch() })).rejects.toThrow(message);
});

// Programs and their stored descriptors rely on these, so they may only be added to.
test('version 1 of the descriptor and of the registers is as it was released', async () => {
  const fields = {
    operation: 1,
    output: 2,
    version: 1,
    next: 0x40,
    m: 3,
    n: 4,
    k: 5,
    a: 6,
    aStride: 7,
    b: 8,
    bStride: 9,
  };
  const bytes = encodeDescriptor({ ...fields, c: 10, cStride: 11, channels: 12, zero: -1, min: -2, max: 3 });
  expect([...new Uint32Array(bytes.buffer)]).toEqual([
    0x10201, 0x40, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 0x3feff, 0, 0, 0,
  ]);

  const { manifest } = await generated('accelerator', { parameters: { ...SMALL, monitor: true }, protect: 'checksum' });
  const lineOf = ({ name, offset, fields }) =>
    [offset.toString(16), name, ...fields.map((field) => `${field.access}:${field.low}+${field.width}`)].join(' ');
  expect(manifest.bus.registers.slice(0, 14).map(lineOf)).toEqual([
    ...['0 id ro:0+32', '4 version ro:0+32', '8 build ro:0+32', 'c status ro:0+1 ro:1+1 ro:4+4', '10 control wo:0+1'],
    ...[
      '14 irq_enable rw:0+1 rw:1+1 rw:2+1',
      '18 irq_status w1c:0+1 w1c:1+1 w1c:2+1',
      '1c checker_test rw:0+12 wo:31+1',
    ],
    ...[
      '40 chain rw:0+32',
      '44 command wo:0+1 wo:1+1',
      '48 state ro:0+1 ro:4+4',
      '4c current ro:0+32',
      '50 retries ro:0+8',
      '54 buffer rw:0+32',
    ],
  ]);
  expect(manifest.descriptor).toMatchObject({ version: 1, bytes: 64, fields: { cStride: { offset: 40 } } });
});

test('gate area leaves out the buffers, and an FPGA has the large ones in block RAM', SLOW, async () => {
  const costOf = (tileDepth, target) =>
    synth('accelerator', { parameters: { ...SMALL, tileRows: 16, tileDepth }, target });
  const [shallow, deep] = [(await costOf(64)).resources, (await costOf(1024)).resources];
  // Two panels, and four more bits of length in each of four tags.
  expect(deep.ramBits - shallow.ramBits).toBe(2 * 16 * (1024 - 64) * 8 + 4 * 4);
  expect(deep.gates / shallow.gates).toBeLessThan(1.05);
  const { cells } = await costOf(1024, 'xilinx');
  expect((cells.RAMB18E1 ?? 0) + 2 * (cells.RAMB36E1 ?? 0)).toBeGreaterThanOrEqual(16);
});
