import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { generate } from '../../src/index.js';
import { cases, edit, fileIn, generated, has, HOSTILE, scratch, verilatorLint } from '../support/helpers.js';

async function project() {
  const options = { parameters: { rows: 2, cols: 2 }, protect: 'duplicate', name: 'mm', with: ['all'] };
  const { folder } = await generate('matmul', { ...options, out: join(scratch(), HOSTILE) });
  const sources = readFileSync(join(folder, 'files.f'), 'utf8').trim().split('\n');
  const isReplica = (path) => readFileSync(join(folder, path), 'utf8').includes('keep_hierarchy');
  const replicas = sources.filter(isReplica).map((path) => path.slice('rtl/'.length, -'.v'.length));
  expect(replicas.length).toBeGreaterThan(0);
  return { folder, sources, replicas };
}

/** Sources a script in plain Tcl, where each of a vendor's commands prints its words. */
async function wordsOf(script, mocks) {
  const driver = `proc unknown args { puts [join $args \\t] }\n${mocks}\nsource [lindex $argv 0]\n`;
  const { stdout } = await execa('tclsh', [fileIn(scratch(), 'driver.tcl', driver), script]);
  return stdout.split('\n').map((line) => line.split('\t'));
}

test.skipIf(!has('tclsh'))("Vivado's script names every source and replica, from a folder of any name", async () => {
  const { folder, sources, replicas } = await project();
  const mocks = `proc read_verilog files { foreach file $files { puts "read\\t$file" } }
    proc read_xdc files { source [lindex $files 0] }
    proc get_cells args { lindex $args end }`;
  expect(await wordsOf(join(folder, 'mm_vivado.tcl'), mocks)).toEqual([
    ...sources.map((path) => ['read', join(folder, path)]),
    ...replicas.map((name) => [
      'set_property',
      name === 'mm_engine' ? 'DONT_TOUCH' : 'KEEP_HIERARCHY',
      'true',
      expect.stringContaining(`REF_NAME == ${name} `),
    ]),
  ]);
});

test.skipIf(!has('tclsh'))("and so does Quartus's", async () => {
  const { folder, sources, replicas } = await project();
  const lines = await wordsOf(join(folder, 'mm.qip'), 'set quartus(qip_path) [file dirname [lindex $argv 0]]');
  const named = (assignment, word) => lines.filter((words) => words[2] === assignment).map((words) => words[word]);
  expect(named('VERILOG_FILE', 3)).toEqual(sources.map((path) => join(folder, path)));
  expect(named('DONT_MERGE_REGISTER', 5)).toEqual(replicas);
});

test("FuseSoC's file lists the RTL, and all that the bench reads", async () => {
  const { folder, sources } = await project();
  const text = readFileSync(join(folder, 'mm.core'), 'utf8');
  const { filesets, targets } = parse(text);
  expect(text).toMatch(/^CAPI=2:\n/);
  expect([filesets.rtl.files, targets.default.toplevel]).toEqual([sources, 'mm']);
  const bench = filesets.bench.files.map((file) => (typeof file === 'string' ? file : Object.keys(file)[0]));
  const written = readdirSync(join(folder, 'tb'), { recursive: true }).filter((name) => /\.(?!cpp)/.test(name));
  expect(bench.sort()).toEqual(written.map((name) => `tb/${name}`).sort());
});

test("FuseSoC's constraints depend on no flag, and are of types that only their own tool takes", async () => {
  const { folder, replicas } = await project();
  const { filesets, targets } = parse(readFileSync(join(folder, 'mm.core'), 'utf8'));
  expect(targets.default.filesets).toEqual(['rtl', 'constraints']);
  const files = Object.assign({}, ...filesets.constraints.files);
  expect(files).toEqual({ 'mm.xdc': { file_type: 'xdc' }, 'mm_replicas.qip': { file_type: 'QIP' } });
  for (const name of Object.keys(files)) expect(readFileSync(join(folder, name), 'utf8')).toContain(replicas[0]);
});

test('a failed testbench is a failure under vvp -n, as Edalize runs it', async () => {
  const { folder: cwd } = await generated('matmul');
  await execa('iverilog', '-s matmul_tb -o sim -c files.f tb/matmul_bench.v tb/matmul_tb.v'.split(' '), { cwd });
  const status = async () => (await execa('vvp', ['-n', 'sim'], { cwd, reject: false })).exitCode;
  expect(await status()).toBe(0);
  edit(join(cwd, 'tb/vectors/m_axis_c.txt'), /\w+\n/, '12345\n');
  expect(await status()).toBe(1);
});

test("the RTL lints clean before and after a user's file, with a timescale there or not", async () => {
  const { folder } = await generated('matmul', { parameters: { rows: 1, cols: 1 }, name: 'ts' });
  const timed = readFileSync(join(cases, 'verilog/timescale_top.v'), 'utf8');
  for (const text of [timed, timed.replace(/`timescale.*/, '')]) {
    const user = fileIn(folder, 'user.v', text);
    expect(await verilatorLint(['-f', 'files.f', user], folder)).toBe('');
    expect(await verilatorLint([user, '-f', 'files.f'], folder)).toBe('');
  }
});

test('in Icarus the RTL alone has a precision that a 10 ns cocotb clock can use', async () => {
  const { folder: cwd } = await generated('matmul');
  await execa('iverilog', '-o sim -f files.f'.split(' '), { cwd });
  expect(readFileSync(join(cwd, 'sim'), 'utf8')).toMatch(/^:vpi_time_precision - 12;/m);
});

test('the snippet connects every port, at its width', async () => {
  const { folder } = await project();
  writeFileSync(
    join(folder, 'user.v'),
    'module user(input aclk, input aresetn);\n`include "mm_instance.vh"\nendmodule\n',
  );
  const lint = ['-Wall', '-Wno-UNUSED', '-Wno-UNDRIVEN', '--top-module', 'user', '-f', 'files.f', 'user.v'];
  expect(await verilatorLint(lint, folder)).toBe('');
});

test('an unknown kind of project is refused', async () => {
  await expect(generate('matmul', { with: ['ise'], out: scratch() })).rejects.toThrow('or all, not "ise"');
});

const PERIPHERALS = [
  ['accelerator', { parameters: { rows: 1, cols: 1 } }, { m_axi: 'axi4 start' }],
  [
    'matmul',
    { bus: 'axi-lite', dma: 32 },
    { s_axis_a: 'axi4stream end', s_axis_b: 'axi4stream end', m_axis_c: 'axi4stream start' },
  ],
];

test.skipIf(!has('tclsh')).each(PERIPHERALS)(
  "the block editors' scripts have each bus of %s",
  async (design, options, buses) => {
    const { folder, manifest } = await generate(design, {
      ...options,
      name: 'mm',
      with: ['all'],
      out: join(scratch(), HOSTILE),
    });
    const quartus = await wordsOf(join(folder, 'mm_hw.tcl'), 'proc package args {}');
    const given = (lines, command) => lines.filter(([first]) => first === command).map((words) => words.slice(1));
    expect(
      Object.fromEntries(given(quartus, 'add_interface').map(([name, ...kind]) => [name, kind.join(' ')])),
    ).toEqual({
      ...{ aclk: 'clock end', aresetn: 'reset end', ...buses, s_axil: 'axi4lite end', irq: 'interrupt end' },
      ...{ error: 'conduit end', error_cause: 'conduit end', error_clear: 'conduit end' },
    });
    const ports = given(quartus, 'add_interface_port');
    expect(ports.map(([, name, , way, width]) => [name, way, Number(width)])).toEqual(
      manifest.ports.map(({ name, direction, width }) => [name, direction === 'in' ? 'Input' : 'Output', width]),
    );
    expect(ports).toContainEqual(['s_axil', 's_axil_wstrb', 'wstrb', 'Input', '4']);

    const vivado = await wordsOf(join(folder, 'mm_vivado_ip.tcl'), '');
    expect(given(vivado, 'ipx::package_project')[0]).toContain(join(folder, 'ip'));
    expect(given(vivado, 'ipx::associate_bus_interfaces').map(([, name]) => name)).toEqual([
      ...Object.keys(buses),
      's_axil',
    ]);
    expect(given(vivado, 'ipx::add_register').map(([name]) => name)).toEqual(
      manifest.bus.registers.map(({ name }) => name),
    );

    const { filesets, targets } = parse(readFileSync(join(folder, 'mm.core'), 'utf8'));
    expect(targets.default.filesets).toContain('software');
    expect(filesets.software.files.flatMap(Object.keys).sort()).toEqual(
      readdirSync(join(folder, 'driver')).map((name) => `driver/${name}`),
    );
  },
);
