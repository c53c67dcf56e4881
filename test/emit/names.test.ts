import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { array, bool, circuit, input, kernel, module, output, sint } from '../../src/index.js';
import { expectCleanRtl, expectVerified, generated } from '../support/helpers.js';

test('keywords, clashes and odd characters inside a core are escaped', async () => {
  const awkward = kernel('module', {
    about: 'synthesis translate_off */\nendmodule `define X \\',
    indices: ['for', 'if', 'end'],
    streams: {
      reg: input(sint(4), { along: 'if' }),
      clk: input(sint(4), { along: 'for' }),
      load: input(sint(4), { along: 'for' }),
      logic: output(sint(12), { along: 'end' }),
    },
    cell: ({ reg, clk, load, logic }) => ({
      logic: logic.add(reg.mul(clk).named('wire').add(load).named('9 größe; $(x)')).named('clk_i'),
    }),
  });
  const design = array(awkward, { project: 'for', size: { if: 2, end: 2 } });
  expect((await generated(design)).top).toBe('module_core');
  await expectVerified(design, { protect: 'checksum' });
  await expectCleanRtl(design, { protect: 'checksum' });
});

test('two modules of one name stay apart, and a comment never becomes a pragma', async () => {
  const part = (name, pick) =>
    module(name, { x: bool }, ({ x }) => ({ y: pick(x) }), { about: 'verilator lint_off nothing' });
  const parts = [part('tb', (x) => x), part('tb', (x) => x.not()), part('TB', (x) => x.not())];
  const whole = module('whole', { cycle: bool }, ({ cycle }, m) =>
    Object.fromEntries(
      parts.map((each, index) => [`y${index}`, m.instance('engine', each).link({ x: cycle }).outputs.y]),
    ),
  );
  await expectVerified(circuit(whole), { sim: 'icarus' });
  await expectCleanRtl(circuit(whole), { name: 'engine' });
});

test("the user's names survive", async () => {
  const { folder } = await generated('examples/complex.ts', { name: 'beams' });
  expect(readFileSync(join(folder, 'rtl/beams_pe.v'), 'utf8')).toMatch(/wire signed \[\d+:0\] real_part = /);
  expect(readFileSync(join(folder, 'rtl/beams_mesh.v'), 'utf8')).toContain('beams_pe pe_2_1 (');
});

test.each([
  ['wire', 'is a Verilog or SystemVerilog keyword'],
  ['logic', 'is a Verilog or SystemVerilog keyword'],
  ['error', 'the core has a port of that name'],
  ['s_axis_a_tdata', 'the core has a port of that name'],
  ['../up', 'a name starts with a letter'],
  ['my core', 'a name starts with a letter'],
])('a top module called %s is refused', async (name, reason) => {
  await expect(generated('matmul', { name })).rejects.toThrow(reason);
});

test.each(['aclk', 'input', 'register', 'a-b'])('a port called %s is refused', (name) => {
  const wire = module('probe', { [name]: bool }, (inputs) => ({ y: inputs[name] }));
  expect(() => circuit(wire)).toThrow(`a port cannot be called "${name}"`);
});
