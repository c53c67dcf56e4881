import { inScratchFolder } from '../../src/base/scratch.js';
import { horizonOf } from '../../src/emit/campaign/workload.js';
import { parseTrial } from '../../src/faults/fault.js';
import { namedBits } from '../../src/faults/naming.js';
import { outcomeOf } from '../../src/faults/outcome.js';
import { cleanCycles, RUNNERS } from '../../src/flows/inject/runner.js';
import { prepareDut } from '../../src/flows/inject/dut.js';

/** A campaign of chosen trials, in Verilator. Each is a list of faults, as `replay` takes them. */
export async function strike(design, options, trials) {
  const dut = await prepareDut(design, options);
  const parsed = trials.map((faults) => (faults.length > 0 ? parseTrial(faults.join(), dut.sites) : []));
  return inScratchFolder(async (folder) => {
    const runner = await RUNNERS.verilator(dut, { folder, forcesNets: true, waves: false });
    const seen = await runner(parsed, horizonOf(await cleanCycles(runner, dut), dut.workload.pause), true);
    return seen.map((one) => ({ outcome: outcomeOf(one), ...namedBits(dut.legends, one.named) }));
  });
}
