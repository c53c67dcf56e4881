// Proofs that a generated stack has the top and flags of a plain shift register, from any state at power-up.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';

const harness = (depth, width) => `
module proof(input aclk, input reset, input push, input pop, input [${width - 1}:0] data, output differs);
  reg started = 0;
  wire aresetn = started && !reset, empty, full;
  wire [${width - 1}:0] top;
  stack dut(.aclk(aclk), .aresetn(aresetn), .push(push), .pop(pop), .data(data), .top(top), .empty(empty), .full(full),
            .error_clear(1'b0));
  reg [${width * depth - 1}:0] words;
  reg [${depth - 1}:0] used;
  always @(posedge aclk) begin
    started <= 1;
    if (!aresetn) begin words <= 0; used <= 0; end
    else if (push && !pop && !used[${depth - 1}]) begin words <= {words, data}; used <= {used, 1'b1}; end
    else if (pop && !push) begin words <= words >> ${width}; used <= used >> 1; end
  end
  assign differs = started && {top, empty, full} != {words[${width - 1}:0], !used[0], used[${depth - 1}]};
endmodule`;

function yosys({ folder }, { depth, width }, script) {
  writeFileSync(join(folder, 'proof.v'), harness(depth, width));
  const read = 'read_verilog rtl/*.v proof.v; hierarchy -top proof; proc; flatten; opt_clean';
  return execa('yosys', ['-q', '-p', `${read}; ${script}`], { cwd: folder, reject: false });
}

/** By Yosys's own solver, for so many cycles after the first reset. */
export async function holdsFor(core, size, cycles) {
  const proof = `sat -verify -tempinduct-baseonly -maxsteps ${cycles + 1} -prove differs 0`;
  const { failed, stderr } = await yosys(core, size, `opt -keepdc; ${proof}`);
  if (failed && !stderr.includes('proof did fail')) throw new Error(stderr);
  return !failed;
}

/** By the model checker in Yosys's ABC, with no bound. */
export async function holdsForEver(core, size) {
  const { failed, stderr } = await yosys(core, size, 'techmap; aigmap; opt_clean; write_aiger -zinit proof.aig');
  if (failed) throw new Error(stderr);
  const { stdout } = await execa('yosys-abc', ['-c', 'read proof.aig; strash; pdr'], { cwd: core.folder });
  if (!/Property proved|was asserted/.test(stdout)) throw new Error(stdout);
  return stdout.includes('Property proved');
}
