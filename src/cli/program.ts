import { Command } from 'commander';
import { version } from '../base/index.js';
import { doctor } from '../flows/doctor.js';
import { list } from '../flows/list.js';
import { doctorText, listText } from '../report/text.js';
import { addAssemble } from './assemble.js';
import { command, type Context, type Flags } from './common.js';
import { addCoreCommands } from './core.js';
import { addMappingCommands } from './mappings.js';
import { addMeasures } from './measure.js';
import { addPlan } from './plan.js';
import { addSweep } from './sweep.js';

export function program(reporting: Omit<Context, 'root'>): Command {
  const { answer } = reporting;
  const root = new Command('systolith')
    .description('Generates Verilog for fault-tolerant systolic arrays, verifies it, and proves its protection.')
    .version(version)
    .addHelpText('after', '\nExit status: 0 good, 1 a check failed, 2 bad usage or input, 3 a tool is missing.')
    .exitOverride();

  command(root, 'list', 'show the built-in designs and schemes').action(({ json = false }: Flags<object>) => {
    const data = list();
    answer({ data, text: listText(data) }, json);
  });

  command(root, 'doctor', 'show which tools are installed').action(async ({ json = false }: Flags<object>) => {
    const data = await doctor();
    answer({ data, text: doctorText(data) }, json);
  });

  for (const add of [addCoreCommands, addMeasures, addSweep, addMappingCommands, addPlan, addAssemble])
    add({ root, ...reporting });
  return root;
}
