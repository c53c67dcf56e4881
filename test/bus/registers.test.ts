import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { buildTarget } from '../../src/flows/target.js';
import { Simulator } from '../../src/hdl/index.js';
import { bool, circuit, generate, inject, module, run, verify } from '../../src/index.js';
import {
  edit,
  expectCleanRtl,
  expectVerified,
  fileIn,
  generated,
  grid,
  multiply,
  scratch,
} from '../support/helpers.js';
import { sample, SLOW } from '../support/slow.js';

const bus = 'axi-lite';
const SMALL = { rows: 2, cols: 2, width: 3 };
const LAYER = { parameters: { ...SMALL, bias: true, biasWidth: 6, shift: 1 }, bus, constants: ['bias'] };

/** A core in the BigInt simulator, with a processor that knows its registers by name. */
async function processor(design, options) {
  const core = await buildTarget(design, { ...options, bus });
  const simulator = new Simulator(core.top);
  simulator.cycle({}, { reset: true });
  const offsetOf = (name, word) =>
    BigInt(core.registers.registers.find((register) => register.name === name).offset + 4 * word);
  const until = (port, inputs) => {
    for (let cycle = 0; cycle < 10; cycle++) {
      const outputs = simulator.cycle(inputs);
      if (outputs[port]) return outputs;
    }
    throw new Error(`${port} never rose`);
  };
  const idle = (cycles, inputs = {}) => Array.from({ length: cycles }, () => simulator.cycle(inputs)).at(-1);
  const write = (name, value, word = 0) => {
    const request = { s_axil_awaddr: offsetOf(name, word), s_axil_wdata: BigInt(value), s_axil_wstrb: 15n };
    until('s_axil_awready', { ...request, s_axil_awvalid: 1n, s_axil_wvalid: 1n });
    expect(until('s_axil_bvalid', { s_axil_bready: 1n }).s_axil_bresp).toBe(0n);
  };
  const read = (name, word = 0) => {
    until('s_axil_arready', { s_axil_araddr: offsetOf(name, word), s_axil_arvalid: 1n });
    return Number(until('s_axil_rvalid', { s_axil_rready: 1n }).s_axil_rdata);
  };
  return { core, idle, write, read };
}

sample(0, 1, 2).each([
  ['matmul', { ...LAYER, protect: 'checksum', dma: 32 }],
  ['stack', { bus, protect: 'tmr', parameters: { depth: 6, monitor: true } }],
  ['matmul', { bus, protect: 'repair+self-test', parameters: { ...SMALL, patterns: 32 } }],
  ['matmul', { ...LAYER, protect: 'ecc', parameters: { ...LAYER.parameters, biasWidth: 40, accumulate: 2 } }],
  ['fir', { bus, protect: 'recompute' }],
  ['lu', { bus, protect: 'parity', rails: true, parameters: { n: 2 } }],
  ['matmul', { ...LAYER, protect: 'tmr', parameters: { ...LAYER.parameters, voters: 'outputs', dataflow: 'os' } }],
])('%s with %j verifies and lints', async (design, options) => {
  await expectVerified(design, { ...options, sim: 'icarus' });
  await expectCleanRtl(design, options);
});

test('and in Verilator', SLOW, async () => {
  await expectVerified('matmul', LAYER);
  await expectVerified('stack', { bus });
});

test.each(['matmul', 'stack'])("the bench of %s finds a register that ignores a write's strobes", async (design) => {
  const options = { bus, protect: 'duplicate', parameters: { monitor: true }, name: 'mm' };
  const rtl = join((await generated(design, options)).folder, 'rtl');
  edit(join(rtl, 'mm.v'), /\(s_axil_wstrb\)/, "(4'hf)");
  const { simulations } = await verify(design, { ...options, rtl, sim: 'icarus' });
  expect(simulations[0].failure).toMatch(/^s_axil_r.*expected/);
});

test('a bus only adds ports, and a constant takes the place of its stream', async () => {
  const namesOf = async (options) => (await generated('matmul', options)).manifest.ports.map(({ name }) => name);
  const [plain, withBus, held] = [
    await namesOf({ parameters: LAYER.parameters }),
    await namesOf({ ...LAYER, constants: [] }),
    await namesOf(LAYER),
  ];
  expect(withBus.filter((name) => !/^s_axil_|^irq$/.test(name))).toEqual(plain);
  expect(withBus.length - plain.length).toBe(20);
  expect(held).toEqual(withBus.filter((name) => !name.includes('bias')));
});

test('build tells cores apart, but not by their names', async () => {
  const buildOf = async (options) => (await processor('matmul', { ...LAYER, ...options })).read('build');
  const builds = [{}, { name: 'other' }, { constants: [] }, { protect: 'checksum' }];
  const [first, ...others] = await Promise.all(builds.map(buildOf));
  expect(others.map((build) => build === first)).toEqual([true, false, false]);
});

test('a cause shows in status, and raises irq only once that is enabled', async () => {
  const { idle, read, write } = await processor('matmul', { parameters: SMALL });
  expect([read('id'), read('status'), read('irq_status')]).toEqual([0x53595354, 0, 0]);
  // A packet of B with one row of its two.
  idle(1, { s_axis_b_tvalid: 1n, s_axis_b_tlast: 1n });
  expect([idle(6).irq, read('status'), read('irq_status')]).toEqual([0n, 0x21, 1]);
  write('irq_enable', 1);
  expect(idle(2).irq).toBe(1n);
  write('irq_status', 2);
  expect(idle(2).irq).toBe(1n);
  write('irq_status', 1);
  expect(idle(2)).toMatchObject({ irq: 0n, error: 1n });
  write('control', 1);
  expect([idle(1).error, read('status'), read('control')]).toEqual([0n, 0, 0]);
});

test.each([
  ['checksum', 'detected_count', 1],
  ['tmr', 'corrected_count', 2],
])('under %s each checker is fired, counted and named through the registers', async (protect, counter, alarm) => {
  const { core, idle, read, write } = await processor('matmul', { parameters: { ...SMALL, monitor: true }, protect });
  const { checkers, locations } = core.monitor;
  expect(checkers).toContain('bus');
  for (const [number, name] of checkers.entries()) {
    write('checker_test', 2 ** 31 + number);
    idle(12);
    expect([name, read('status') & 3, read(counter), locations[read('fault_location') - 1]]).toEqual([
      name,
      alarm,
      1,
      name,
    ]);
    write('control', 1);
  }
});

test('a fault map is loaded and read, and a self-test is started and interrupts', async () => {
  const parameters = { rows: 4, cols: 8, width: 2, patterns: 16, powerUp: false, decoder: 'bgm' };
  const { core, idle, read, write } = await processor('matmul', { parameters, protect: 'module-spares+self-test' });
  expect(core.registers.registers.find(({ name }) => name === 'faulty_pes').words).toBeGreaterThanOrEqual(1);
  write('fault_map_in', 2 ** 31 + 1);
  write('fault_map_load', 1);
  expect([idle(2).fault_map, read('fault_map')]).toEqual([2n ** 31n + 1n, 2 ** 31 + 1]);
  write('irq_enable', 8);
  write('self_test', 1);
  expect([idle(3).irq, read('self_test_busy')]).toEqual([0n, 1]);
  expect([idle(core.blueprint.protocol.layout.pause).irq, read('irq_status'), read('faulty_pes')]).toEqual([1n, 8, 0]);
});

test('run writes the bias of each tile to the registers', async () => {
  const [a, b, bias] = [grid(3, 2, (i, k) => i - 3 * k), grid(2, 5, (k, j) => j - k - 2), [20, -20, 3, 0, -7]];
  const { outputs } = await run('matmul', { ...LAYER, inputs: { a, b, bias }, sim: 'icarus' });
  expect(outputs.c.values).toEqual(
    multiply(a, b).flatMap((row) => row.map((sum, j) => (sum + BigInt(bias[j]) + 1n) >> 1n)),
  );
  await expect(inject('matmul', { ...LAYER, inputs: { a, b, bias } })).rejects.toThrow(
    'writes bias to its registers once',
  );
});

test('the header, the table and the manifest agree', async () => {
  const { folder: cwd, manifest } = await generated('matmul', { ...LAYER, protect: 'repair', name: 'mm' });
  const { registers } = manifest.bus;
  const prints = registers.map(({ name }) => `printf("%u\\n", MM_${name.toUpperCase()}_OFFSET);`);
  const more = 'printf("%u %u %d\\n", MM_CONSTANT_BIAS_WORDS, MM_STATUS_CAUSE_MASK, MM_STATUS_CAUSE_SHIFT);';
  fileIn(
    cwd,
    'main.c',
    `#include <stdio.h>\n#include "driver/mm_registers.h"\nint main(void) { ${prints.join(' ')} ${more} }\n`,
  );
  await execa('cc', ['-std=c99', '-Wall', '-Wextra', '-pedantic', '-Werror', 'main.c', '-o', 'main'], { cwd });
  expect((await execa('./main', { cwd })).stdout.split('\n')).toEqual([
    ...registers.map(({ offset }) => String(offset)),
    '2 240 4',
  ]);
  const rows = [...readFileSync(join(cwd, 'registers.md'), 'utf8').matchAll(/^\| (0x\w+) \| `(\w+)`/gm)];
  expect(rows.map(([, offset, name]) => [name, Number(offset)])).toEqual(
    registers.map(({ name, offset }) => [name, offset]),
  );
});

sample(0).each([
  ['matmul', 'checksum', { ...LAYER, netlist: true }],
  ['matmul', 'checksum', LAYER],
  ['matmul', 'checksum', { ...LAYER, model: 'lut' }],
  ['matmul', 'checksum-correct', { ...LAYER, model: 'pin' }],
  ['matmul', 'ecc', { ...LAYER, netlist: true, parameters: { ...LAYER.parameters, monitor: true } }],
  ['stack', 'tmr', { bus, netlist: true, parameters: { depth: 6, width: 2, monitor: true } }],
])('in %s the guarantee of %s covers the registers, in %j', async (design, protect, options) => {
  const { breaches, covered, trials, byModule } = await inject(design, { ...options, protect, exhaustive: true });
  expect([breaches, covered]).toEqual([[], trials]);
  const inRegisters = byModule.filter(({ module }) => module.startsWith('registers')).map(({ outcomes }) => outcomes);
  expect(inRegisters.some(({ detected, corrected }) => detected + corrected > 0)).toBe(true);
});

test.each([
  ['matmul', { bus: 'apb' }, 'the bus can be axi-lite, not "apb"'],
  ['matmul', { ...LAYER, bus: undefined }, 'Add --bus axi-lite'],
  ['matmul', { ...LAYER, constants: ['b'] }, '"b" is none. Those of "matmul": bias'],
  ['matmul', { ...LAYER, parameters: { bias: true, dataflow: 'is' } }, 'another value for each beat'],
  [circuit(module('alarm', { x: bool }, ({ x }) => ({ irq: x }))), { bus }, 'the bus needs a port "irq"'],
])('what cannot be is refused, case %#', async (design, options, message) => {
  await expect(generate(design, { ...options, out: scratch() })).rejects.toThrow(message);
});
