import { cpSync, existsSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { edit, has, root, scratch } from '../support/helpers.js';
import { makefileIn, writeDesign } from '../support/sweeps.js';
import { SLOW } from '../support/slow.js';

const measuredIn = ({ all }) => [...all.matchAll(/^PASS +(cols-\d)$/gm)].map(([, point]) => point).sort();

test('a sweep has a target for each point, and repeats only what an imported file changes', SLOW, async () => {
  const cwd = scratch();
  writeDesign(cwd);
  const make = makefileIn(
    cwd,
    'SWEEPS := s\nCOLS := 1..3\ns.flags = design.ts -p cols=$(COLS) --measure verify --sim icarus',
  );
  expect(measuredIn(await make('s/cols-2'))).toEqual(['cols-2']);
  expect(measuredIn(await make('-j2'))).toEqual(['cols-1', 'cols-3']);
  edit(join(cwd, 'start.ts'), '= 0', '= 1');
  expect((await make('-n')).all.match(/--make cols-\d/g)).toEqual(['--make cols-3']);
  expect(measuredIn(await make('-j2'))).toEqual(['cols-3']);

  const rowsAfter = async (...args) => {
    expect(measuredIn(await make('build/s/results.csv', ...args))).toEqual([]);
    return readFileSync(join(cwd, 'build/s/results.csv'), 'utf8').trim().split('\n').length - 1;
  };
  expect(await rowsAfter('COLS=1,2')).toBe(2);
  rmSync(join(cwd, 'build/s/results.csv'));
  expect(await rowsAfter()).toBe(3);
});

test('a failed point lets the others go on, and fails each make until it is put right', SLOW, async () => {
  const cwd = scratch();
  writeDesign(cwd, 'design.ts', "if (cols === 1) throw new Error('not one');");
  const make = makefileIn(cwd, 'SWEEPS := s\ns.flags := design.ts -p cols=1,2 --measure synth');
  const first = await make();
  expect([first.exitCode, measuredIn(first)]).toEqual([2, ['cols-2']]);
  expect(await make()).toMatchObject({ exitCode: 2, all: expect.stringContaining('not one') });
  expect(await make('s/cols-1')).toMatchObject({ exitCode: 2, all: expect.stringContaining('not one') });
  expect(await make('s.flags=nothing')).toMatchObject({
    exitCode: 2,
    all: expect.stringContaining('no design "nothing"'),
  });
});

test('a core is verified again, and found stale, only when it changes', async () => {
  const cwd = scratch();
  writeDesign(cwd);
  const make = makefileIn(
    cwd,
    'CORES := mm\nmm.flags := design.ts -p cols=3\nmm.out := ip/mm\nmm.verify := --sim icarus',
  );
  const generatedAt = () => statSync(join(cwd, 'ip/mm/manifest.json')).mtimeMs;
  expect((await make('-j2', 'verify-cores')).stdout).toMatch(/^PASS/);
  expect(readFileSync(join(cwd, 'build/mm.xml'), 'utf8')).toContain('failures="0"');
  const before = generatedAt();
  edit(join(cwd, 'start.ts'), 'export', '// no effect\nexport');
  expect(await make('mm/verify')).toMatchObject({ exitCode: 0, stdout: '' });
  expect(generatedAt()).toBe(before);
  edit(join(cwd, 'start.ts'), '= 0', '= 1');
  expect(await make('check-cores')).toMatchObject({ exitCode: 2, stdout: expect.stringContaining('out of date') });
  expect((await make('mm/verify')).stdout).toMatch(/^PASS/);
  expect((await make('mm/verify', 'mm.verify=--sim icarus --seed 5')).stdout).toContain('seed 5');

  edit(join(cwd, 'ip/mm/rtl/tiny.v'), 'endmodule', 'endmodule // mine');
  expect((await make('mm')).stderr).toContain('kept as ip/mm/rtl/tiny.v.edited');
  edit(join(cwd, 'start.ts'), '= 1', '= ');
  expect([(await make('mm/verify')).exitCode, existsSync(join(cwd, 'build/mm.xml'))]).toEqual([2, false]);
});

test.skipIf(!has('icepack'))(
  'the FPGA example gives a bitstream, and its netlist multiplies negative operands',
  SLOW,
  async () => {
    const cwd = scratch();
    cpSync(join(root, 'examples/fpga'), cwd, { recursive: true, filter: (path) => !path.endsWith('/fpga/build') });
    const { stdout } = await execa('make', [`SYSTOLITH_MK=${join(root, 'sim/systolith.mk')}`], { cwd });
    // -128 × -128 + -128 × -3, and -128 × 7 + -128 × 127.
    expect(stdout).toMatch(/c\[2\]\[0\] = 16768\nc\[2\]\[1\] = -17152\n[^]*\nPASS\n/);
    expect(readFileSync(join(cwd, 'build/netlist.v'), 'utf8')).toContain('SB_MAC16');
    expect(existsSync(join(cwd, 'build/top.bin'))).toBe(true);
  },
);

test.skipIf(!has('cocotb-config')).each(['icarus', 'verilator'])(
  'examples/cocotb passes in %s, and can fail',
  SLOW,
  async (sim) => {
    const cwd = scratch();
    cpSync(join(root, 'examples/cocotb'), cwd, { recursive: true, filter: (path) => !path.endsWith('build') });
    const simulate = () =>
      execa('make', [`SYSTOLITH_MK=${join(root, 'sim/systolith.mk')}`, `SIM=${sim}`], {
        cwd,
        reject: false,
        all: true,
      });
    expect(await simulate()).toMatchObject({ exitCode: 0, all: expect.stringContaining('TESTS=2 PASS=2') });
    if (sim === 'verilator') return;
    edit(join(cwd, 'test_layer.py'), 'bias[j] + ', '');
    expect(await simulate()).toMatchObject({ failed: true, all: expect.stringContaining('FAIL=1') });
  },
);
