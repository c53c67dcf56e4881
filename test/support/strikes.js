import { inScratchFolder } from '../../src/base/scratch.js';
import { horizonOf } from '../../src/emit/campaign/workload.js';
import { parseTrial } from '../../src/faults/fault.js';
import { namedBits } from '../../src/faults/naming.js';
import { outcomeOf } from '../../src/faults/outcome.js';
import { cleanCycles, RUNNERS } from '../../src/flows/inject/runner.js';
import { prepareSubject } from '../../src/flows/inject/subject.js';

/** A campaign of chosen trials, in Verilator. Each is a list of faults, as `replay` takes them. */
export async function strike(design, options, trials) {
  const subject = await prepareSubject(design, options);
  const parsed = trials.map((faults) => (faults.length > 0 ? parseTrial(faults.join(), subject.sites) : []));
  return inScratchFolder(async (folder) => {
    const runner = await RUNNERS.verilator(subject, { folder, strikesNets: true, waves: false });
    const seen = await runner(parsed, horizonOf(await cleanCycles(runner, subject), subject.workload.pause), true);
    return seen.map((one) => ({ outcome: outcomeOf(one), ...namedBits(subject.legends, one.named) }));
  });
}
