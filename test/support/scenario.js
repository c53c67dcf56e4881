// A weight-stationary matmul in Icarus, with jobs that follow each other without a gap, and a script of mishaps.
import { writeAll } from '../../src/base/files.js';
import { inScratchFolder } from '../../src/base/scratch.js';
import { Random } from '../../src/base/random.js';
import { coreRtl } from '../../src/emit/project.js';
import { buildTarget } from '../../src/flows/target.js';
import { execute } from '../../src/tools/process.js';

const upTo = (length) => Array.from({ length }, (_, index) => index);
const hex = (row) =>
  row.reduceRight((word, value) => word + BigInt.asUintN(8, value).toString(16).padStart(2, '0'), '');

function bench({ inputs, outputs }, { cycles, events, beats, rows, jobs }) {
  const declared = (kind, { name, type }) => `${kind} [${type.width - 1}:0] ${name}`;
  const source = (name, length) => `
  reg [${inputs.find(({ key }) => key === `s_axis_${name}_tdata`).type.width - 1}:0] ${name} [0:${jobs * length}];
  integer ${name}_at = 0;
  initial $readmemh("${name}.hex", ${name}, 0, ${jobs * length - 1});
  always @(posedge aclk) if (s_axis_${name}_tvalid && s_axis_${name}_tready) ${name}_at <= ${name}_at + 1;
  always @(negedge aclk) #1 begin
    s_axis_${name}_tvalid = aresetn && ${name}_at < jobs * ${length};
    s_axis_${name}_tdata = ${name}[${name}_at];
    s_axis_${name}_tlast = ${name}_at % ${length} == ${length - 1};
  end`;
  return `module scenario;
  reg aclk = 0, aresetn = 0;
  integer cycle = -16, jobs = ${jobs};
  ${inputs.map((port) => `${declared('reg', port)} = ${Number(port.key === 'm_axis_c_tready')};`).join('\n  ')}
  ${outputs.map((port) => `${declared('wire', port)};`).join('\n  ')}
  matmul dut (.aclk(aclk), .aresetn(aresetn), ${[...inputs, ...outputs].map(({ name }) => `.${name}(${name})`).join(', ')});
  ${source('a', beats)}
  ${source('b', rows)}
  always #5 aclk = !aclk;
  always @(negedge aclk) begin
    cycle = cycle + 1;
    if (cycle == 0) aresetn = 1;
    ${events.map(([cycle, statements]) => `if (cycle == ${cycle}) begin ${statements} end`).join('\n    ')}
    if (cycle == ${cycles}) $finish;
  end
  always @(posedge aclk) if (cycle >= 0) $display("AT${' %h'.repeat(outputs.length)}", ${outputs.map(({ name }) => name).join(', ')});
endmodule
`;
}

/** Verilog that holds a bit of the core at a value, from now on. */
export const stick = (net, value) => `force dut.${net} = ${value};`;
export const mend = (net) => `release dut.${net};`;
export const flip = (register) => `dut.${register} = ~dut.${register};`;

/** Events that raise an input for one cycle. */
export const pulse = (cycle, port, before = '') => [
  [cycle, `${before} ${port} = 1;`],
  [cycle + 1, `${port} = 0;`],
];

/**
 * Each event is a cycle and Verilog statements, which may set the inputs, or `jobs` to end the traffic.
 * Gives the outputs in each cycle, the cycles in which results came, and those of them in which a result was wrong.
 */
export async function scenario(options, { cycles, events = [], beats = 16 }) {
  const core = await buildTarget('matmul', options);
  const { rows, cols } = core.parameters;
  const [random, jobs] = [new Random(1), Math.ceil(cycles / beats)];
  const matrix = (height, width) => upTo(height).map(() => upTo(width).map(() => BigInt.asIntN(8, random.bits(8))));
  const [a, b] = [matrix(jobs * beats, rows), matrix(jobs * rows, cols)];
  const rtl = coreRtl(core);
  const output = await inScratchFolder(async (cwd) => {
    const own = { 'a.hex': a.map(hex).join('\n'), 'b.hex': b.map(hex).join('\n') };
    await writeAll(cwd, { ...rtl, ...own, 'scenario.v': bench(core.top, { cycles, events, beats, rows, jobs }) });
    await execute('iverilog', ['-g2005', '-o', 'scenario.vvp', 'scenario.v', ...Object.keys(rtl)], { cwd });
    return execute('vvp', ['-N', 'scenario.vvp'], { cwd });
  });
  const valueOf = (digits) => (/[xz]/i.test(digits) ? undefined : BigInt(`0x${digits}`));
  const ports = [...output.matchAll(/^AT (.*)$/gm)].map(([, line]) =>
    Object.fromEntries(line.split(' ').map((digits, port) => [core.top.outputs[port].name, valueOf(digits)])),
  );
  const { layout } = core.blueprint.protocol;
  const { laneBits } = layout.streams.at(-1);
  const expected = (beat) =>
    upTo(cols).reduceRight((word, j) => {
      const sum = a[beat].reduce((total, value, k) => total + value * b[Math.floor(beat / beats) * rows + k][j], 0n);
      return (word << BigInt(laneBits)) | BigInt.asUintN(laneBits, sum);
    }, 0n);
  const results = upTo(ports.length).filter((cycle) => ports[cycle].m_axis_c_tvalid !== 0n);
  return {
    layout,
    ports,
    results,
    wrong: results.filter((cycle, beat) => ports[cycle].m_axis_c_tdata !== expected(beat)),
    /** Results in each cycle, on average. */
    rate: (from, to) => results.filter((cycle) => cycle >= from && cycle < to).length / (to - from),
    /** The cycles between the first result and the last in which there was none. */
    lost: results.at(-1) - results[0] + 1 - results.length,
  };
}
