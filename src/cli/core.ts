import { listOf, UsageError } from '../base/index.js';
import { ASSUMED_LATENCY } from '../compiler/index.js';
import { INTEGRATIONS } from '../emit/index.js';
import { generate, type GenerateOptions } from '../flows/generate.js';
import { DEFAULT_TOLERANCE } from '../flows/numerics/numerics.js';
import { runCompactly, type RunOptions } from '../flows/run.js';
import { verify, type VerifyOptions } from '../flows/verify.js';
import { generateNotices, generateText, runSummary, runText, verifyText } from '../report/text.js';
import { addWords, designCommand, wholeNumber, withDesign, withoutOption, type Context, type Pairs } from './common.js';
import { addFile, inputsOf, withInputOptions, type InputFlags } from './inputs.js';
import { simulatorOption } from './simulator-option.js';

/** The commands that make a core and use it. */
export function addCommands(context: Context): void {
  const { root } = context;
  designCommand(root, 'generate', 'write RTL, a testbench, a Makefile and a manifest')
    .option('-o, --out <dir>', 'the folder to write, by default build/TOP')
    .option('--with <kinds>', `also write files for a project: ${listOf(INTEGRATIONS)} or all`, addWords)
    .option('--check', 'write nothing, and fail if the folder is stale')
    .action(
      withDesign<GenerateOptions>(context, async (design, options) => {
        const data = await generate(design, { ...options, onProgress: context.onSlowStep });
        return { data, text: generateText(data), notices: generateNotices(data), failed: Boolean(data.stale?.length) };
      }),
    );

  designCommand(root, 'verify', 'simulate against the golden model')
    .addOption(simulatorOption('each that is installed'))
    .option('--seed <n>', 'chooses the data, the stalls and the power-up state', wholeNumber)
    .option('--waves', 'write TOP-SIMULATOR.vcd')
    .addOption(withoutOption())
    .option('--rtl <dir>', 'check the .v files in this folder in place of fresh ones')
    .option('--full', 'leave out no scenario, however large the core')
    .option('--junit <file>', 'also write the result as JUnit XML')
    .action(
      withDesign<VerifyOptions>(context, async (design, options) => {
        const data = await verify(design, options);
        return { data, text: verifyText(data), failed: !data.passed };
      }),
    );

  withInputOptions(
    designCommand(root, 'run', 'send matrices through the simulated RTL'),
    'a .npy, .npz, CSV, JSON, Matrix Market or hex file for each input, or text or FASTA for a string',
  )
    .option('--output <name=file...>', 'a .npy, .npz or .csv file for an output', addFile)
    .option('--layers <file>', "for a model: an .npz file for every layer's output")
    .addOption(simulatorOption('the quickest that is installed'))
    .addOption(withoutOption())
    .option('--latency <cycles>', `for the accelerator: of its memory, by default ${ASSUMED_LATENCY}`, wholeNumber)
    .option('--allow-wrap', 'accept sums that wrap in a narrow accumulator')
    .option(
      '--tolerance <error>',
      `for a factorisation: the relative error that fails, by default ${DEFAULT_TOLERANCE}`,
      Number,
    )
    .action(
      withDesign<Omit<RunOptions, 'inputs'> & InputFlags & { output?: Pairs }>(context, async (design, options) => {
        if (!options.output) throw new UsageError('say where the result goes, such as --output c=result.npy.');
        const result = await runCompactly(design, {
          ...options,
          inputs: inputsOf(options) ?? {},
          outputs: options.output,
        });
        return { data: runSummary(result), text: runText(result) };
      }),
    );
}
