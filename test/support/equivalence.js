import { join } from 'node:path';
import { execa } from 'execa';
import { writeAll } from '../../dist/base/files.js';
import { inScratchFolder } from '../../dist/base/scratch.js';

const SECONDS = 12;

/** Two cores on the same inputs, after a reset. `differs` is high where a port that means something does. */
function miter({ inputs, outputs }, qualifiers) {
  const shape = ({ type }) => `[${type.width - 1}:0]`;
  const instance = (name) =>
    `${outputs.map((port) => `wire ${shape(port)} ${name}_${port.name};`).join('\n')}
     ${name} u_${name} (.aclk(aclk), .aresetn(began && !reset),
       ${[...inputs.map((port) => `.${port.name}(${port.name})`), ...outputs.map((port) => `.${port.name}(${name}_${port.name})`)]});`;
  const differences = outputs.map(
    ({ name }) => `gold_${name} != gate_${name}${qualifiers[name] ? ` && gold_${qualifiers[name]}` : ''}`,
  );
  return `module miter(input aclk, input reset, ${inputs.map((port) => `input ${shape(port)} ${port.name}`)}, output differs);
    reg began = 0;
    always @(posedge aclk) began <= 1;
    ${instance('gold')}
    ${instance('gate')}
    assign differs = began && (${differences.join(' || ')});
  endmodule`;
}

/** Whether any inputs tell two versions of a core apart, from a power-up state of zeros: "equivalent", "different" or "undecided". */
export function compare({ top, blueprint }, gold, gate) {
  return inScratchFolder(async (cwd) => {
    const load = async (name, files) => {
      await writeAll(join(cwd, name), files);
      return `read_verilog ${name}/rtl/*.v; hierarchy -top ${top.name}; proc; flatten; rename -top ${name}; design -stash ${name}`;
    };
    await writeAll(cwd, { 'miter.v': miter(top, blueprint.qualifiers) });
    const script = `${await load('gold', gold)}; ${await load('gate', gate)}
      design -copy-from gold gold; design -copy-from gate gate; read_verilog miter.v; hierarchy -top miter; proc; flatten
      memory_collect; memory_map; setundef -zero -init -undriven; opt_merge; opt_clean; techmap; dffunmap; aigmap; setundef -zero -init
      opt_clean; write_aiger -zinit miter.aig`;
    await execa('yosys', ['-q', '-p', script.replaceAll('\n', ';')], { cwd });
    const { stdout } = await execa('yosys-abc', ['-c', 'read miter.aig; strash; dprove'], {
      cwd,
      timeout: 1000 * SECONDS,
      reject: false,
    });
    if (/Networks are equivalent/.test(stdout)) return 'equivalent';
    return /not equivalent|was asserted in frame/i.test(stdout) ? 'different' : 'undecided';
  });
}
