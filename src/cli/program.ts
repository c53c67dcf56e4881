import { Command, InvalidArgumentError, Option } from 'commander';
import type { Dictionary } from '../base/collections.js';
import { UsageError } from '../base/errors.js';
import { version } from '../base/package-root.js';
import { doctor } from '../flows/doctor.js';
import { generate } from '../flows/generate.js';
import type { GenerateOptions } from '../flows/generate.js';
import { list } from '../flows/list.js';
import { run } from '../flows/run.js';
import type { RunOptions } from '../flows/run.js';
import type { Progress, TargetOptions } from '../flows/target.js';
import { verify } from '../flows/verify.js';
import type { VerifyOptions } from '../flows/verify.js';
import { doctorText, generateText, listText, runSummary, runText, verifyText } from '../report/text.js';
import { SIMULATOR_CHOICES } from '../tools/simulators.js';

/** What a command has to say, in both forms. */
export interface Answer {
  readonly text: readonly string[];
  readonly data: object;
  readonly failed?: boolean;
}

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

function wholeNumber(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

function simulatorOption(fallback: string): Option {
  return new Option('--sim <simulator>', `by default ${fallback}`).choices(SIMULATOR_CHOICES);
}

export function program(onProgress: Progress, answer: (answer: Answer, json: boolean) => void): Command {
  const root = new Command('systolith')
    .description('Generates, verifies and runs Verilog for fault-tolerant systolic arrays.')
    .version(version)
    .addHelpText('after', '\nExit status: 0 good, 1 a check failed, 2 bad usage or input, 3 a tool is missing.')
    .exitOverride();
  const command = (name: string, about: string): Command =>
    root.command(name).description(about).option('--json', 'print the result as JSON');
  const designCommand = (name: string, about: string): Command =>
    command(name, about)
      .argument('<design>', 'a built-in design (see list) or a .ts file')
      .option(
        '-p, --param <key=value>',
        'set a parameter of the design or the scheme; the last of a key counts',
        addPair,
      )
      .option('--protect <scheme>', "the scheme (see list), in place of the design's own or none")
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
    .option('--rtl <dir>', 'check the .v files in this folder in place of fresh ones')
    .action(
      withDesign<VerifyOptions>(async (design, options) => {
        const data = await verify(design, { ...options, onProgress });
        return { data, text: verifyText(data), failed: !data.passed };
      }),
    );

  designCommand('run', 'send matrices through the simulated RTL')
    .option('--input <name=file...>', 'a .npy or CSV file for each input', addFile)
    .option('--output <name=file...>', 'a .npy or .csv file for an output', addFile)
    .addOption(simulatorOption('the quickest that is installed'))
    .option('--allow-wrap', 'accept sums that wrap in a narrow accumulator')
    .action(
      withDesign<Omit<RunOptions, 'inputs'> & { input?: Pairs; output?: Pairs }>(async (design, options) => {
        const { input: inputs = {}, output: outputs } = options;
        if (!outputs) throw new UsageError('say where the result goes, such as --output c=result.npy.');
        const result = await run(design, { ...options, inputs, outputs, onProgress });
        return { data: runSummary(result), text: runText(result) };
      }),
    );
  return root;
}
