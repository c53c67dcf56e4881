// What a reviewer asks of the Verilog.
import { expect, test } from 'vitest';
import { rtlFiles } from '../../src/emit/rtl.js';
import { buildTarget } from '../../src/flows/target.js';
import { modulesUnder } from '../../src/hdl/index.js';

test('triplicated control is three instances of one module with one voter, and adders are named for their terms', async () => {
  const { top } = await buildTarget('matmul', { protect: 'checksum-correct', parameters: { rows: 16, cols: 16 } });
  const files = rtlFiles(top, []);
  const [wrapper, copy] = [files['rtl/matmul_control_tmr.v'], files['rtl/matmul_control.v']];
  expect(wrapper.match(/^ {2}matmul_control copy_[xyz] \($/gm).length).toBe(3);
  expect(copy.match(/\] voted =/g).length).toBe(1);
  expect(copy).toMatch(/\/\/ .*\n(?: {2}reg {2}sweep_s\d+_q;\n)+/);
  expect(Object.values(files).join()).not.toMatch(/\bsum_\d+\b/);
});

test.each([
  ['matmul', { protect: 'checksum', parameters: { locate: true, monitor: true, keepB: true }, rails: true }],
  ['matmul', { protect: 'checksum-correct', parameters: { dataflow: 'os' } }],
  ['matmul', { protect: 'checksum-correct', parameters: { dataflow: 'hex' } }],
  ['matmul', { protect: 'repair+self-test' }],
  ['fir', { protect: 'bypass+self-test', parameters: { tester: 'shared' } }],
  ['fir', { protect: 'recompute' }],
  ['solve', { pes: '2' }],
])('every control register of %s %j has a comment', async (design, options) => {
  const modules = modulesUnder((await buildTarget(design, options)).top);
  const registers = modules.flatMap((module) =>
    module.registers.filter(({ role = module.role }) => role === 'control' || role === 'status'),
  );
  expect(registers.length).toBeGreaterThan(10);
  expect(registers.filter(({ about }) => !about).map(({ name }) => name)).toEqual([]);
});
