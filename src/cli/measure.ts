import { Option } from 'commander';
import type { Command } from 'commander';
import { UsageError } from '../base/index.js';
import { STALLS } from '../emit/index.js';
import { FAULT_MODELS, isInCells, SITE_GROUPS } from '../faults/index.js';
import { coverage, type CoverageOptions } from '../flows/coverage/coverage.js';
import { inject } from '../flows/inject/inject.js';
import { replay, type ReplayOptions } from '../flows/inject/replay.js';
import { DEFAULT_TRIALS, SAMPLING } from '../flows/inject/setup.js';
import { DEFAULT_TASKS, type InjectOptions } from '../flows/inject/slices.js';
import { synth, SYNTH_TARGETS, type SynthOptions } from '../flows/synth/synth.js';
import { DEFAULT_RETRIES, EXECUTOR_NAMES } from '../flows/tasks/order.js';
import { injectText, replayText } from '../report/campaign.js';
import { synthText } from '../report/cost.js';
import { coverageText } from '../report/coverage.js';
import { addPair, designCommand, each, wholeNumber, withDesign, withoutOption, type Context } from './common.js';
import { inputsOf, withInputOptions, type InputFlags } from './inputs.js';
import { simulatorOption } from './simulator-option.js';

type InjectFlags = InjectOptions & ReplayOptions & InputFlags & { readonly replay?: string };

const CAMPAIGN_ONLY = [...SAMPLING, 'jobs', 'out', 'executor', 'tasks', 'strict'];

export function withCampaignOptions(command: Command): Command {
  return command
    .addOption(new Option('--model <model>', 'the kind of fault, by default flip').choices(FAULT_MODELS))
    .addOption(new Option('--sites <group>', 'where faults are injected, by default all').choices(SITE_GROUPS))
    .option('--count <n>', `trials to sample, by default ${DEFAULT_TRIALS}`, wholeNumber)
    .option('--exhaustive', 'inject into every bit in every cycle')
    .option('--faults <n>', 'faults in each trial, by default 1', wholeNumber)
    .option('--apart <cycles>', 'from each of those faults to the next, by default 0', wholeNumber)
    .option('--netlist', "inject into Yosys's flattened netlist in place of the RTL")
    .option('--lut-inputs <n>', 'map the netlist to LUTs of 4 or 6 inputs; 4 by default for lut and pin', wholeNumber)
    .addOption(new Option('--stalls <kind>', "the workload's stalls, by default mixed").choices(STALLS))
    .option('--strict', 'fail if a guarantee does not cover every trial, or the workload hides the array')
    .option('--seed <n>', 'chooses the workload, the power-up state and the sample', wholeNumber);
}

export function withExecutionOptions(command: Command, what: string): Command {
  return command
    .option(
      '-j, --jobs <n>',
      `${what} at a time: by default one for each core, or all that a cluster allows`,
      wholeNumber,
    )
    .addOption(new Option('--executor <executor>', 'where they run, by default local').choices(EXECUTOR_NAMES))
    .option('--sbatch <argument>', 'one for sbatch, such as --sbatch=--time=30; may be repeated', each(String))
    .option('--retries <n>', `further runs for a task that is lost, by default ${DEFAULT_RETRIES}`, wholeNumber);
}

export function withSynthOptions(command: Command): Command {
  return command
    .addOption(new Option('--target <target>', 'what to synthesize for, by default gates').choices(SYNTH_TARGETS))
    .option('--seeds <n>', 'for ice40: Fmax is the median of this many placements, by default 1', wholeNumber);
}

/** The commands that measure a core. */
export function addCommands(context: Context): void {
  const { root } = context;
  const injection = designCommand(root, 'inject', 'inject faults into the core, and count the outcomes');
  withInputOptions(
    withExecutionOptions(withCampaignOptions(injection), 'simulations'),
    'matrices to use as the workload',
  )
    .addOption(withoutOption())
    .option('--rtl <dir>', 'use the .v files in this folder in place of fresh ones')
    .option('--hold <port=value...>', "hold an input such as recompute's test_skip at this value, not 0", addPair)
    .option('-o, --out <dir>', 'also write campaign.json and report.html here')
    .option('--tasks <n>', `on a cluster: the most tasks to cut it into, by default ${DEFAULT_TASKS}`, wholeNumber)
    .option('--no-compare', 'for a protected model: leave out the campaign with no protection')
    .option('--no-checkpoints', 'run each trial from reset to the end, to cross-check')
    .addOption(new Option('--replay <fault>', 'run one trial, as a report names it').conflicts(CAMPAIGN_ONLY))
    .addOption(simulatorOption('each that is installed for --replay; a campaign takes only verilator'))
    .option('--waves', 'for --replay: write TOP-SIMULATOR.vcd')
    .action(
      withDesign<InjectFlags>(context, async (design, flags) => {
        const options = { ...flags, inputs: inputsOf(flags) };
        if (flags.replay !== undefined) {
          const data = await replay(design, flags.replay, options);
          return { data, text: replayText(data), failed: !data.passed };
        }
        if (flags.sim !== undefined && isInCells(flags.model))
          throw new UsageError(`${flags.model} faults run in the netlist simulator. With them, --sim is for --replay.`);
        if (flags.waves || (flags.sim ?? 'verilator') !== 'verilator') {
          throw new UsageError(
            'a campaign runs in Verilator or the netlist simulator, without waves. --sim and --waves are for --replay.',
          );
        }
        const data = await inject(design, options);
        return { data, text: injectText(data), failed: !data.passed };
      }),
    );

  designCommand(root, 'coverage', "measure the self-test's stuck-at coverage of each kind of PE").action(
    withDesign<CoverageOptions>(context, async (design, options) => {
      const data = await coverage(design, options);
      return { data, text: coverageText(data) };
    }),
  );

  const synthesis = designCommand(root, 'synth', 'measure area, and its overhead against the unprotected design');
  withSynthOptions(synthesis).action(
    withDesign<SynthOptions>(context, async (design, options) => {
      const data = await synth(design, options);
      return { data, text: synthText(data) };
    }),
  );
}
