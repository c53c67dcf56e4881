import { Command, InvalidArgumentError, Option } from 'commander';
import type { Dictionary } from '../base/collections.js';
import { UsageError } from '../base/errors.js';
import { version } from '../base/package-root.js';
import { STALLS } from '../emit/campaign/workload.js';
import { FAULT_MODELS } from '../faults/plan.js';
import { SITE_GROUPS } from '../faults/site.js';
import { coverage } from '../flows/coverage.js';
import type { CoverageOptions } from '../flows/coverage.js';
import { doctor } from '../flows/doctor.js';
import { draw } from '../flows/draw.js';
import type { DrawOptions } from '../flows/draw.js';
import { DEFAULT_ROWS, explore, VIEWS } from '../flows/explore.js';
import type { ExploreOptions } from '../flows/explore.js';
import { generate } from '../flows/generate.js';
import type { GenerateOptions } from '../flows/generate.js';
import { DEFAULT_TRIALS, inject } from '../flows/inject/inject.js';
import type { InjectOptions } from '../flows/inject/inject.js';
import { replay } from '../flows/inject/replay.js';
import type { ReplayOptions } from '../flows/inject/replay.js';
import { list } from '../flows/list.js';
import { DEFAULT_TOLERANCE } from '../flows/numerics/numerics.js';
import { run } from '../flows/run.js';
import type { RunOptions } from '../flows/run.js';
import { synth, SYNTH_TARGETS } from '../flows/synth/synth.js';
import type { SynthOptions } from '../flows/synth/synth.js';
import type { Progress, TargetOptions } from '../flows/target.js';
import { verify } from '../flows/verify.js';
import type { VerifyOptions } from '../flows/verify.js';
import { injectText, replayText } from '../report/campaign.js';
import { synthText } from '../report/cost.js';
import { coverageText } from '../report/coverage.js';
import { exploreText } from '../report/exploration.js';
import { doctorText, drawText, generateText, listText, runSummary, runText, verifyText } from '../report/text.js';
import { SIMULATOR_CHOICES } from '../tools/simulators.js';
import { wholeNumber } from './common.js';
import type { Answer } from './common.js';
import { addPlan } from './plan.js';

type Pairs = Dictionary<string>;
type Flags<T> = T & { readonly param?: Pairs; readonly json?: boolean };

function addPair(text: string, pairs: Pairs = {}): Pairs {
  const [, key, value] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  if (key === undefined || value === undefined) throw new InvalidArgumentError('Write it as a name, "=" and a value.');
  return { ...pairs, [key]: value };
}

function addFile(text: string, pairs: Pairs = {}): Pairs {
  const added = addPair(text, pairs);
  if (Object.keys(added).length === Object.keys(pairs).length)
    throw new InvalidArgumentError('That name has a file already.');
  return added;
}

function withoutOption(): Option {
  return new Option('--without <bits>', 'load these bits of the fault map after each reset, such as 0,3').argParser(
    (text) => text.split(',').map((bit) => wholeNumber(bit.trim())),
  );
}

function simulatorOption(fallback: string): Option {
  return new Option('--sim <simulator>', `by default ${fallback}`).choices(SIMULATOR_CHOICES);
}

export function program(onProgress: Progress, answer: (answer: Answer, json: boolean) => void): Command {
  const root = new Command('systolith')
    .description('Generates Verilog for fault-tolerant systolic arrays, verifies it, and proves its protection.')
    .version(version)
    .addHelpText('after', '\nExit status: 0 good, 1 a check failed, 2 bad usage or input, 3 a tool is missing.')
    .exitOverride();
  const command = (name: string, about: string): Command =>
    root.command(name).description(about).option('--json', 'print the result as JSON');
  const sourceCommand = (name: string, about: string): Command =>
    command(name, about)
      .argument('<design>', 'a built-in design (see list) or a .ts file')
      .option(
        '-p, --param <key=value>',
        'set a parameter of the design or the scheme; the last of a key counts',
        addPair,
      );
  const designCommand = (name: string, about: string): Command =>
    sourceCommand(name, about)
      .option('--mapping <T>', "a row of explore, such as 1,1,1/1,0,-1/0,1,0, in place of the design's own")
      .option('--pes <size>', 'partition the array for at most this many PEs, such as 4 or 2x2')
      .option('--protect <scheme>', "a scheme (see list) in place of the design's own, or several: checksum+self-test")
      .option('--name <top>', 'the name of the top module');
  const withDesign =
    <T extends TargetOptions>(action: (design: string, options: T) => Promise<Answer>) =>
    async (design: string, flags: Flags<T>): Promise<void> =>
      answer(await action(design, { ...flags, parameters: flags.param }), flags.json ?? false);

  command('list', 'show the built-in designs and schemes').action(({ json = false }: Flags<object>) => {
    const data = list();
    answer({ data, text: listText(data) }, json);
  });

  command('doctor', 'show which tools are installed').action(async ({ json = false }: Flags<object>) => {
    const data = await doctor();
    answer({ data, text: doctorText(data) }, json);
  });

  designCommand('generate', 'write RTL, a testbench, a Makefile and a manifest')
    .option('-o, --out <dir>', 'the folder to write, by default build/TOP')
    .action(
      withDesign<GenerateOptions>(async (design, options) => {
        const data = await generate(design, options);
        return { data, text: generateText(data) };
      }),
    );

  designCommand('verify', 'simulate against the golden model')
    .addOption(simulatorOption('each that is installed'))
    .option('--seed <n>', 'chooses the data, the stalls and the power-up state', wholeNumber)
    .option('--waves', 'write TOP-SIMULATOR.vcd')
    .addOption(withoutOption())
    .option('--rtl <dir>', 'check the .v files in this folder in place of fresh ones')
    .action(
      withDesign<VerifyOptions>(async (design, options) => {
        const data = await verify(design, { ...options, onProgress });
        return { data, text: verifyText(data), failed: !data.passed };
      }),
    );

  designCommand('run', 'send matrices through the simulated RTL')
    .option(
      '--input <name=file...>',
      'a .npy, CSV or Matrix Market file for each input, or text or FASTA for a string',
      addFile,
    )
    .option('--output <name=file...>', 'a .npy or .csv file for an output', addFile)
    .addOption(simulatorOption('the quickest that is installed'))
    .addOption(withoutOption())
    .option('--allow-wrap', 'accept sums that wrap in a narrow accumulator')
    .option(
      '--tolerance <error>',
      `for a factorisation: the relative error that fails, by default ${DEFAULT_TOLERANCE}`,
      Number,
    )
    .action(
      withDesign<Omit<RunOptions, 'inputs'> & { input?: Pairs; output?: Pairs }>(async (design, options) => {
        const { input: inputs = {}, output: outputs } = options;
        if (!outputs) throw new UsageError('say where the result goes, such as --output c=result.npy.');
        const result = await run(design, { ...options, inputs, outputs, onProgress });
        return { data: runSummary(result), text: runText(result) };
      }),
    );

  const samplingOnly = ['model', 'sites', 'count', 'exhaustive', 'faults', 'apart', 'jobs'];
  designCommand('inject', 'strike the core with faults, and count the outcomes')
    .addOption(new Option('--model <model>', 'the kind of fault, by default flip').choices(FAULT_MODELS))
    .addOption(new Option('--sites <group>', 'where faults strike, by default all').choices(SITE_GROUPS))
    .option('--count <n>', `trials to sample, by default ${DEFAULT_TRIALS}`, wholeNumber)
    .option('--exhaustive', 'strike every bit in every cycle')
    .option('--faults <n>', 'faults in each trial, by default 1', wholeNumber)
    .option('--apart <cycles>', 'from each of those faults to the next, by default 0', wholeNumber)
    .addOption(withoutOption())
    .option('--netlist', "strike Yosys's flattened netlist in place of the RTL")
    .option('--rtl <dir>', 'use the .v files in this folder in place of fresh ones')
    .option('--input <name=file...>', 'matrices to use as the workload', addFile)
    .addOption(new Option('--stalls <kind>', "the workload's stalls, by default mixed").choices(STALLS))
    .option('--hold <port=value...>', "hold an input such as recompute's test_skip at this value, not 0", addPair)
    .option('--seed <n>', 'chooses the workload, the power-up state and the sample', wholeNumber)
    .option('-j, --jobs <n>', 'simulations at a time, by default one for each core', wholeNumber)
    .option('--no-checkpoints', 'run each trial from reset to the end, to cross-check')
    .addOption(new Option('--replay <fault>', 'run one trial, as a report names it').conflicts(samplingOnly))
    .addOption(simulatorOption('each that is installed; for --replay'))
    .option('--waves', 'for --replay: write TOP-SIMULATOR.vcd')
    .action(
      withDesign<InjectOptions & ReplayOptions & { input?: Pairs; replay?: string }>(async (design, flags) => {
        const options = { ...flags, inputs: flags.input, onProgress };
        if (flags.replay !== undefined) {
          const data = await replay(design, flags.replay, options);
          return { data, text: replayText(data), failed: !data.passed };
        }
        if (flags.waves || (flags.sim ?? 'verilator') !== 'verilator') {
          throw new UsageError('a campaign runs in Verilator, without waves. --sim and --waves are for --replay.');
        }
        const data = await inject(design, options);
        return { data, text: injectText(data), failed: !data.passed };
      }),
    );

  designCommand('coverage', "measure the self-test's stuck-at coverage of each kind of PE").action(
    withDesign<CoverageOptions>(async (design, options) => {
      const data = await coverage(design, { ...options, onProgress });
      return { data, text: coverageText(data) };
    }),
  );

  designCommand('synth', 'measure area, and its overhead against the unprotected design')
    .addOption(new Option('--target <target>', 'by default gates').choices(SYNTH_TARGETS))
    .option('--seeds <n>', 'for ice40: Fmax is the median of this many placements, by default 1', wholeNumber)
    .action(
      withDesign<SynthOptions>(async (design, options) => {
        const data = await synth(design, { ...options, onProgress });
        return { data, text: synthText(data) };
      }),
    );

  sourceCommand('explore', "search the mappings of a design's kernel")
    .addOption(
      new Option(
        '--view <view>',
        "plain measures and their Pareto front, or Esonu's ranking; by default plain",
      ).choices(VIEWS),
    )
    .option('--top <n>', `rows to show, by default ${DEFAULT_ROWS}`, wholeNumber)
    .option('--reach <n>', 'only links that span at most this many PEs along any axis', wholeNumber)
    .option('--no-stationary', 'only mappings in which every stream moves')
    .option('--unimodular', 'only mappings whose determinant is 1 or -1')
    .option('--safe', 'only mappings under which a checksum is valid')
    .option('--cost <name=value...>', "set constants of Esonu's model, such as W=5 or c4=0", addPair)
    .addOption(new Option('--mapping <T>', 'rate this one mapping').conflicts(['reach', 'stationary', 'unimodular']))
    .action(
      withDesign<ExploreOptions>(async (design, options) => {
        const data = await explore(design, options);
        return { data, text: exploreText(data) };
      }),
    );

  designCommand('draw', 'draw the array and its schedule as SVG')
    .option('-o, --out <dir>', 'the folder to write to, by default the current one')
    .action(
      withDesign<DrawOptions>(async (design, options) => {
        const data = await draw(design, options);
        return { data, text: drawText(data) };
      }),
    );

  addPlan(root, answer);
  return root;
}
