// Davis's experiment on the generated RTL: s×s matrices of n bits, all modulo 2^n, and one accumulator bit stuck at 1.
// His multiply-accumulator j is column j of the array, and its accumulator after step k is the sum that leaves row k.
import { writeAll } from '../../src/base/files.js';
import { inScratchFolder } from '../../src/base/scratch.js';
import { benchPaths, benchSources } from '../../src/emit/bench/testbench.js';
import { coreRtl } from '../../src/emit/project.js';
import { buildTarget } from '../../src/flows/target.js';
import { execute } from '../../src/tools/process.js';
import { chooseSimulators } from '../../src/tools/simulators.js';

const upTo = (length) => Array.from({ length }, (_, index) => index);
const AUDIT = 'dut.engine.guard.c_audit';
const checkName = (index) => (index === 0 ? 'check' : `check_${index}`);

/** Statements that strike one column. A bit set in the zero that a sum starts from is added to the first row's. */
function strikes(s, mac) {
  const mesh = mac < s ? 'dut.engine.mesh.pe' : `dut.engine.guard.${checkName(mac - s)}_mesh.${checkName(mac - s)}_pe`;
  return upTo(s).map((k) => {
    const sum = `${mesh}_${k}_${mac}.c_q`;
    const hit = (step) => `(permanent || (step == ${step} && cycle == start + row + ${k + Math.min(mac, s - 1)}))`;
    const started = k === 0 ? `(${sum} + (${hit(0)} ? mask : 0))` : sum;
    return `if (mac == ${mac}) ${sum} <= ${started} | (${hit(k + 1)} ? mask : 0);`;
  });
}

function bench({ s, n, d, trials, permanent, a, b, mac, bit }) {
  const fill = (name, values) =>
    values
      ? values
          .flat()
          .map((value, place) => `${name}[${place}] = ${value};`)
          .join(' ')
      : `for (i = 0; i < S * S; i = i + 1) begin draw; ${name}[i] = drawn; end`;
  const choose = (name, given, choices) =>
    given === undefined ? `draw; ${name} = drawn % ${choices};` : `${name} = ${given};`;
  const shown = [
    ...upTo(s).map((j) => `c_data[${j}*N+:N]`),
    ...upTo(d).map((index) => `${AUDIT}.${checkName(index)}_0`),
  ];
  return `
/* verilator lint_off WIDTH */ /* verilator lint_off MULTIDRIVEN */
module matmul_bench (input wire aclk, output reg done = 0, output reg failed = 0);
  localparam S = ${s}, N = ${n}, D = ${d}, CYCLES = 3 * S + D + 14;
  wire permanent = ${Number(permanent)};
  reg [N-1:0] a [0:S*S-1], b [0:S*S-1], expected, mask;
  reg [S*N-1:0] a_data, b_data;
  reg [63:0] state = 1;
  reg [31:0] drawn;
  reg wrong;
  integer trial = 0, cycle = -1, start = 0, a_row = 0, b_row = 0, c_row, mac = -1, row, step, i, j, k;
  wire [S*N-1:0] c_data;
  wire [S+D-1:0] columns;
  wire a_ready, b_ready, c_valid, error;

  matmul dut (.aclk(aclk), .aresetn(cycle > 0), .error(error), .error_cause(), .error_clear(1'b0), .faulty_columns(columns),
    .s_axis_a_tdata(a_data), .s_axis_a_tvalid(a_row < S), .s_axis_a_tready(a_ready), .s_axis_a_tlast(a_row == S - 1),
    .s_axis_b_tdata(b_data), .s_axis_b_tvalid(b_row < S), .s_axis_b_tready(b_ready), .s_axis_b_tlast(b_row == S - 1),
    .m_axis_c_tdata(c_data), .m_axis_c_tvalid(c_valid), .m_axis_c_tready(1'b1), .m_axis_c_tlast());

  task draw;
    begin
      state = state * 64'd6364136223846793005 + 64'd1442695040888963407;
      drawn = state[63:32];
    end
  endtask

  always @(negedge aclk) begin
    for (k = 0; k < S; k = k + 1) begin
      a_data[k*N+:N] <= a[(a_row % S) * S + k];
      b_data[k*N+:N] <= b[(b_row % S) * S + k];
    end
    ${upTo(s + d)
      .flatMap((column) => strikes(s, column))
      .join('\n    ')}
  end

  // Trial 0 has no fault, and finds the cycle in which the first sum leaves the first PE.
  always @(posedge aclk) begin
    cycle <= cycle == CYCLES ? 0 : cycle + 1;
    if (cycle == 0) begin
      ${fill('a', a)}
      ${fill('b', b)}
      if (trial > 0) begin ${choose('mac', mac, '(S + D)')} end
      ${choose('row', undefined, '(S + D)')} ${choose('step', undefined, '(S + 1)')} ${choose('i', bit, 'N')}
      mask = 1 << i;
      {wrong, c_row} = 0;
      {a_row, b_row} <= 0;
    end else if (cycle > 0) begin
      if (a_ready && a_row < S) a_row <= a_row + 1;
      if (b_ready && b_row < S) b_row <= b_row + 1;
      if (trial == 0 && c_valid && c_row == 0) start = cycle - 2 * (S - 1);
      if (${Number(a !== undefined)} && (c_valid || ${AUDIT}.c_trails_i))
        $display("ROW %0d${' %0d'.repeat(s + d)}", trial, ${shown.join(', ')});
      if (c_valid) begin
        for (j = 0; j < S; j = j + 1) begin
          expected = 0;
          for (i = 0; i < S; i = i + 1) expected = expected + a[c_row * S + i] * b[i * S + j];
          wrong = wrong || expected !== c_data[j*N+:N];
        end
        c_row = c_row + 1;
      end
    end
    if (cycle == CYCLES) begin
      $display("TRIAL %0d %0d %0d %0d", wrong || c_row != S, error, mac, columns);
      done <= trial == ${trials};
      trial = trial + 1;
    end
  end
endmodule
`;
}

/**
 * Gives the clean run and then each trial. Matrices, the column and the bit are random unless they are given, and
 * given matrices come back as `rows`, fully encoded.
 */
export async function davisTrials({ sim, d = 1, trials = 1, permanent = true, ...rest }) {
  const { s, n } = rest;
  const parameters = { rows: s, cols: s, width: n, acc: n, signed: false, locate: true, checksums: d };
  const core = await buildTarget('matmul', { protect: 'checksum', parameters });
  const own = { [benchPaths('matmul').bench]: bench({ ...rest, d, trials, permanent }) };
  const [rtl, files] = [coreRtl(core), { ...benchSources(core.top, core.blueprint.protocol), ...own }];
  const [simulator] = await chooseSimulators(sim);
  const output = await inScratchFolder(async (folder) => {
    await writeAll(folder, { ...rtl, ...files });
    const { program, args } = await simulator.build({ folder, top: 'matmul', rtl, bench: files, waves: false });
    return execute(program, args(1), { cwd: folder });
  });
  const lines = (label) =>
    [...output.matchAll(new RegExp(`^${label} (.*)$`, 'gm'))].map(([, line]) => line.split(' ').map(Number));
  const rows = lines('ROW');
  return lines('TRIAL').map(([wrong, flagged, mac, columns], trial) => ({
    outcome: [
      ['masked', 'falsePositive'],
      ['falseNegative', 'detected'],
    ][wrong][flagged],
    located: columns === 2 ** mac,
    rows: rows.filter(([of]) => of === trial).map((row) => row.slice(1)),
  }));
}
