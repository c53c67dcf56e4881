import { benchPaths } from '../emit/index.js';
import { TOOLS } from './catalog.js';
import { execute } from './process.js';
import type { Simulator } from './simulator.js';

export const icarus: Simulator = {
  name: 'icarus',
  tools: () => Promise.resolve([TOOLS.iverilog, TOOLS.vvp]),
  async build({ folder, top, rtl, waves }) {
    const { bench, icarusDriver } = benchPaths(top);
    const sources = [...Object.keys(rtl), bench, icarusDriver];
    await execute(TOOLS.iverilog.program, ['-g2005', '-s', `${top}_tb`, '-o', 'bench.vvp', ...sources], {
      cwd: folder,
    });
    return { program: TOOLS.vvp.program, args: () => ['-N', 'bench.vvp', ...(waves ? ['+waves'] : [])] };
  },
};
