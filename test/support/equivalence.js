import { basename, join } from 'node:path';
import { execa } from 'execa';
import { writeAll } from '../../src/base/files.js';
import { inScratchFolder } from '../../src/base/scratch.js';

const LIMITS = { timeout: 5000, reject: false };
/** Each proves some that the other does not, in so many milliseconds. */
const ENGINES = [
  ['lcorr; pdr -t -n -c', 1500],
  ['dprove', 5000],
];

function portsIn(source) {
  const ports = [...source.matchAll(/^ +(in|out)put +wire +(?:signed +)?(\[\d+:0\])? *(\w+)/gm)];
  return ports.map(([, direction, shape = '', name]) => ({ direction, shape, name }));
}

/** Two modules on the same inputs, after a reset. `differs` is high where an output that means something does. */
function miter(ports, qualifiers) {
  const [inputs, outputs] = ['in', 'out'].map((way) => ports.filter(({ direction }) => direction === way));
  const clock = inputs.find(({ name }) => /^(aclk|clk_i)$/.test(name))?.name;
  const driverOf = (name) => (/^(aresetn|rst_ni)$/.test(name) ? `began && ${name}` : name);
  const instance = (copy) =>
    `${outputs.map(({ shape, name }) => `wire ${shape} ${copy}_${name};`).join('\n')}
     ${copy} u_${copy} (${[...inputs.map(({ name }) => `.${name}(${driverOf(name)})`), ...outputs.map(({ name }) => `.${name}(${copy}_${name})`)]});`;
  const differences = outputs.map(
    ({ name }) => `gold_${name} != gate_${name}${qualifiers[name] ? ` && gold_${qualifiers[name]}` : ''}`,
  );
  return `module miter(${inputs.map(({ shape, name }) => `input ${shape} ${name}`)}, output differs);
    ${clock ? `reg began = 0; always @(posedge ${clock}) began <= 1;` : 'wire began = 1;'}
    ${instance('gold')}
    ${instance('gate')}
    assign differs = began && (${differences.join(' || ')});
  endmodule`;
}

/** Whether any inputs tell two versions of a module apart, from a power-up state of zeros. */
function compareModules(path, gold, gate, qualifiers) {
  return inScratchFolder(async (cwd) => {
    const load = async (copy, files) => {
      await writeAll(join(cwd, copy), files);
      return `read_verilog -defer ${copy}/rtl/*.v; hierarchy -top ${basename(path, '.v')}; proc; flatten; rename -top ${copy}; design -stash ${copy}`;
    };
    await writeAll(cwd, { 'miter.v': miter(portsIn(gold[path]), qualifiers) });
    const script = `${await load('gold', gold)}; ${await load('gate', gate)}
      design -copy-from gold gold; design -copy-from gate gate; read_verilog miter.v; hierarchy -top miter; proc; flatten
      memory_collect; memory_map; setundef -zero -init -undriven; opt_merge; opt_clean; techmap; dffunmap; aigmap
      setundef -zero -init; opt_clean; write_aiger -zinit miter.aig`;
    const { timedOut, failed, stderr } = await execa('yosys', ['-q', '-p', script.replaceAll('\n', ';')], {
      cwd,
      ...LIMITS,
    });
    if (timedOut) return 'undecided';
    if (failed) throw new Error(stderr);
    for (const [engine, timeout] of ENGINES) {
      const { stdout } = await execa('yosys-abc', ['-c', `read miter.aig; strash; ${engine}`], {
        cwd,
        ...LIMITS,
        timeout,
      });
      if (/Networks are equivalent|Property proved/.test(stdout)) return 'equivalent';
      if (/not equivalent|was asserted in frame/i.test(stdout)) return 'different';
    }
    return 'undecided';
  });
}

/** "equivalent", "different" or "undecided". The changed module alone is tried first, since that is far quicker. */
export async function compare({ top }, gold, gate, changed) {
  if ((await compareModules(changed, gold, gate, {})) === 'equivalent') return 'equivalent';
  const qualifiers = Object.fromEntries(top.outputs.map(({ key, qualifier }) => [key, qualifier?.key]));
  return compareModules(`rtl/${top.name}.v`, gold, gate, qualifiers);
}
