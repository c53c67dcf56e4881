import { Option } from 'commander';
import { UsageError } from '../base/index.js';
import { report, type ReportOptions } from '../flows/report.js';
import { pointsOf } from '../flows/sweep/grid.js';
import { collectOnly, keptRow, markDue, measureOne } from '../flows/sweep/make.js';
import { DEFAULT_FOLDER } from '../flows/sweep/study.js';
import { sweep, type SweepOptions } from '../flows/sweep/sweep.js';
import { overridden, readSweepFile } from '../flows/sweep/sweep-file.js';
import { rowText, sweepText } from '../report/sweep.js';
import { addPair, addWords, command, withArrayOptions } from './common.js';
import type { Answer, Context, Flags, Pairs } from './common.js';
import { withCampaignOptions, withExecutionOptions, withSynthOptions } from './measure.js';
import { withWorkloadsOption } from './safety.js';
import { simulatorOption } from './simulator-option.js';

type SweepFlags = Flags<SweepOptions & { param?: Pairs; from?: string; list?: boolean; make?: string }>;

/** Measuring a point never fails, so that the others go on. Asked for by name, it fails in this step. */
const VERDICT = '+verdict:';

/** The steps that sim/systolith.mk takes. They are quiet, since Make runs several at once. */
async function makeStep(step: string, design: string, given: SweepOptions): Promise<Answer> {
  const options = { ...given, onProgress: undefined };
  if (step === '+survey') return markDue(design, options).then(() => ({ data: {}, text: [] }));
  if (step.startsWith(VERDICT)) {
    const data = await keptRow(design, step.slice(VERDICT.length), options);
    return { data, text: data.status === 'failed' ? [rowText(data)] : [], failed: data.status === 'failed' };
  }
  if (step !== '+results') return measureOne(design, step, options).then((data) => ({ data, text: [rowText(data)] }));
  const data = await collectOnly(design, options);
  return { data, text: sweepText(data), failed: !data.passed };
}

async function answerTo(named: string | undefined, { from, param, list, make, ...flags }: SweepFlags): Promise<Answer> {
  if (named?.endsWith('.json'))
    throw new UsageError(`${named} is no design. For a sweep's file, write --from before it.`);
  const saved = from === undefined ? {} : readSweepFile(from);
  const options = overridden(saved, { ...flags, parameters: param });
  const design = named ?? saved.design;
  if (design === undefined) throw new UsageError('name a design, here or in the file of --from.');
  if (list) {
    const points = await pointsOf(design, options);
    return { data: { points }, text: points.map(({ name }) => name) };
  }
  if (make !== undefined) return makeStep(make, design, options);
  const data = await sweep(design, options);
  return { data, text: sweepText(data), failed: !data.passed };
}

export function addCommands({ root, answer, onProgress }: Context): void {
  const sweeping = command(root, 'sweep', 'measure a design over lists of parameters and schemes')
    .argument('[design]', 'a built-in design (see list), a .ts file or a .tflite model')
    .option('-p, --param <key=values>', 'such as width=4,8, rows=2..16:2 or rows,cols=2..64:x2', addPair)
    .option('--protect <schemes>', 'such as none,checksum,tmr, or all', addWords)
    .option('--measure <commands>', 'some of verify,synth,inject,safety; by default the first three', addWords)
    .option('--from <file>', 'options as JSON, which the flags override')
    .option('-o, --out <dir>', `for the results and what is measured so far, by default ${DEFAULT_FOLDER}`)
    .option('--list', 'only name the points')
    .addOption(new Option('--make <step>').hideHelp());
  withArrayOptions(withExecutionOptions(sweeping, 'points'))
    .optionsGroup('For the measures:')
    .addOption(simulatorOption('each that is installed; for verify'));
  withWorkloadsOption(withCampaignOptions(withSynthOptions(sweeping))).action(
    async (design: string | undefined, flags: SweepFlags) =>
      answer(await answerTo(design, { ...flags, onProgress }), flags.json ?? false),
  );

  command(root, 'report', 'write the HTML page for the stored JSON of a sweep, a campaign or an FMEDA')
    .argument('<file>', 'results.json, campaign.json or safety.json, their folder, or what --json printed')
    .option('-o, --out <file>', 'the page, by default report.html beside the results')
    .action(async (file: string, { json = false, ...options }: Flags<ReportOptions>) => {
      const data = await report(file, options);
      answer({ data, text: [`Wrote ${data.page}`] }, json);
    });
}
