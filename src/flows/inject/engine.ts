// The two simulators in which a campaign can run: Verilator for RTL, and our own for netlists.
import { simulatorFor, stimulusOf } from '../../fault-sim/index.js';
import { isInCells, type FaultModel, type Site } from '../../faults/index.js';
import { chooseSimulators } from '../../tools/index.js';
import { inVerilog, netlistOf, type Dut } from './dut.js';
import { RUNNERS, type Runner } from './runner.js';
import type { CampaignOptions } from './setup.js';

interface Engine {
  readonly name: string;
  runner(dut: Dut, folder: string, forcesNets: boolean): Promise<Runner>;
  /** Trials for one start of it, of so many in all over so many cycles: enough to hide its start-up, and few enough to redo after a stop. */
  batchTrials(trials: number, cycles: number): number;
  readonly whyCheckpointsFail: string;
}

const VERILATOR: Engine = {
  name: 'verilator',
  runner: (dut, folder, forcesNets) => RUNNERS.verilator(inVerilog(dut).dut, { folder, forcesNets, waves: false }),
  batchTrials: (_, cycles) => 2 ** Math.min(12, Math.max(8, Math.round(21 - Math.log2(cycles)))),
  whyCheckpointsFail:
    'Either the RTL has state that the generated core lacks, or this Verilator restores a model wrongly (see doctor).',
};

const BIT_PARALLEL: Engine = {
  name: 'the bit-parallel simulator',
  runner: async (dut, folder) => (await simulatorFor(netlistOf(dut), folder))(stimulusOf(netlistOf(dut), dut)),
  // Large batches fill the lanes better, and there must still be enough of them for every core.
  batchTrials: (trials) => 2 ** Math.min(19, Math.max(14, Math.round(Math.log2(trials / 16)))),
  whyCheckpointsFail: "The RTL's status may have state that the generated core's lacks.",
};

export function sitesFor(dut: Dut, model: FaultModel): readonly Site[] {
  if (!isInCells(model)) return dut.sites;
  return model === 'lut' ? netlistOf(dut).luts() : netlistOf(dut).pins();
}

export function usesNetlist({ model, netlist = false, lutInputs }: CampaignOptions): boolean {
  return netlist || lutInputs !== undefined || isInCells(model);
}

export async function engineFor(options: CampaignOptions): Promise<Engine> {
  if (isInCells(options.model) || (usesNetlist(options) && options.sim !== 'verilator')) return BIT_PARALLEL;
  await chooseSimulators('verilator');
  return VERILATOR;
}
