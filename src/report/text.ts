import { join } from 'node:path';
import { at, groupBy, listOf, plural, roughly } from '../base/index.js';
import { shellWord } from '../emit/index.js';
import type { DoctorResult } from '../flows/doctor.js';
import type { DrawResult } from '../flows/draw.js';
import type { GenerateResult } from '../flows/generate.js';
import type { Deviation } from '../flows/numerics/accuracy.js';
import type { CompactRun } from '../flows/run.js';
import type { VerifyResult } from '../flows/verify.js';
import { labelled, table } from './layout.js';

export function doctorText({ tools, cache }: DoctorResult): string[] {
  const rows = tools.map(({ name, purpose, version, warning, install }) => [
    name,
    purpose,
    version ?? (warning === null ? `missing: ${install}` : 'fails'),
  ]);
  const warnings = tools.flatMap(({ warning }) => (warning === null ? [] : labelled('WARN', warning)));
  return [...table(rows), ...warnings, `Builds are cached in ${cache}`];
}

const SHOWN_FILES = 8;

function checkText({ folder, manifest, stale = [] }: GenerateResult): string[] {
  if (stale.length === 0) return [labelled('PASS', `${folder} is up to date.`)];
  const lines = [
    `${folder} has ${plural(stale.length, 'stale file')}:`,
    ...stale.slice(0, SHOWN_FILES).map(({ path, flaw }) => `${path} is ${flaw}`),
    ...(stale.length > SHOWN_FILES ? ['...'] : []),
    ...(manifest.command === undefined ? [] : [`Regenerate: ${manifest.command} -o ${shellWord(folder)}`]),
  ];
  return [labelled('FAIL', lines.join('\n'))];
}

export function generateText(result: GenerateResult): string[] {
  const { folder, manifest, stale } = result;
  if (stale) return checkText(result);
  const { model } = manifest;
  const modules = Object.keys(manifest.files).filter((path) => path.startsWith('rtl/')).length;
  return [
    `Generated ${manifest.top} (${manifest.scheme.name}) in ${folder}: ${plural(modules, 'module')} and a testbench.`,
    ...(model
      ? [`${model.name}_infer() needs a buffer of ${model.bufferBytes} bytes, and about ${model.cycles} cycles.`]
      : []),
  ];
}

function leftOutText(leftOut: readonly string[]): string[] {
  if (leftOut.length === 0) return [];
  return [
    labelled(
      'NOTE',
      `The core is large, so its testbench leaves out: ${listOf(leftOut)}.\nverify --full plays them too.`,
    ),
  ];
}

/** What the testbench lacks, and what regenerating did to the files that were there. */
export function generateNotices({ folder, removed, saved, leftOut, stale }: GenerateResult): string[] {
  return [
    ...(stale ? [] : leftOutText(leftOut)),
    ...(removed.length > 0 ? [`Removed ${plural(removed.length, 'stale file')}.`] : []),
    ...saved.map((copy) => `A generated file had been edited. That version is kept as ${join(folder, copy)}.`),
  ];
}

export function drawText({ top, scheme, pes, array, schedule }: DrawResult): string[] {
  return [`Drew ${top} (${scheme}): its ${plural(pes, 'PE')} in ${array}, and its schedule in ${schedule}.`];
}

export function verifyText({ top, scheme, seed, simulations, leftOut }: VerifyResult): string[] {
  const verdicts = simulations.map(({ simulator, failure, episodes, beats, cycles, replay, waves }) => {
    const outcome = failure ?? `${top} (${scheme}): ${plural(beats, 'result beat')} in ${cycles} cycles`;
    const testCase = failure === undefined ? undefined : episodes.at(-1);
    const lines = [
      `${outcome} (${simulator}, seed ${seed})`,
      ...(testCase === undefined ? [] : [`During: ${testCase}`]),
      ...(waves === undefined ? (replay === undefined ? [] : [`Replay: ${replay}`]) : [`Waves: ${waves}`]),
    ];
    return labelled(failure === undefined ? 'PASS' : 'FAIL', lines.join('\n'));
  });
  return [...verdicts, ...leftOutText(leftOut)];
}

function inferenceText({ layers, ...total }: NonNullable<CompactRun['inference']>): string[] {
  const rows = [...layers.filter(({ cycles }) => cycles > 0), { name: 'Each sample', operator: '', ...total }];
  return table([
    ['Layer', '', 'Cycles', 'PEs busy'],
    ...rows.map(({ name, operator, cycles, busy }) => [name, operator, String(cycles), `${(100 * busy).toFixed(1)}%`]),
  ]);
}

function writtenText(outputs: CompactRun['outputs']): string[] {
  return [...groupBy(Object.entries(outputs), ([, { file }]) => file)].flatMap(([file, members]) => {
    const [name, { shape }] = at(members, 0);
    const what = members.length > 1 ? plural(members.length, 'array') : `${name}, ${shape.join('×')},`;
    return file === undefined ? [] : `Wrote ${what} to ${file}`;
  });
}

function floatsText({ rounded, overflowed }: NonNullable<CompactRun['floats']>): string[] {
  const line = (counts: Readonly<Record<string, number>>, noun: string, verb: string): string[] => {
    const some = Object.entries(counts).filter(([, number]) => number > 0);
    const total = some.reduce((sum, [, number]) => sum + number, 0);
    const where = total > 0 ? `: ${some.map(([name, number]) => `${number} of ${name}`).join(', ')}` : '';
    return Object.keys(counts).length > 0 ? [`${plural(total, noun)} ${verb}${where}.`] : [];
  };
  return [...line(rounded, 'input', 'had to be rounded'), ...line(overflowed, 'result', 'overflowed')];
}

export function runText({
  top,
  scheme,
  simulators,
  tiles,
  cycles,
  outputs,
  accuracy,
  advice,
  notes,
  samples,
  inference,
  floats,
}: CompactRun): string[] {
  const deviation = (subject: string, found: Deviation | undefined): string[] =>
    found ? [`${subject}: ${roughly(found.absolute)}, or ${roughly(found.relative)} of the largest value.`] : [];
  return [
    ...notes,
    `Ran ${samples === undefined ? plural(tiles, 'tile') : plural(samples, 'sample')} through ${top} (${scheme}) in ${cycles} cycles (${simulators.join(', ')}).`,
    ...(inference ? inferenceText(inference) : []),
    ...(floats ? floatsText(floats) : []),
    ...writtenText(outputs),
    ...deviation('Largest residual', accuracy?.residual),
    ...deviation('Largest error against double precision', accuracy?.error),
    ...(accuracy?.pivots === undefined ? [] : [`Largest error of a pivot: ${roughly(accuracy.pivots)} of itself.`]),
    ...(advice === undefined ? [] : [labelled('Note:', advice)]),
  ];
}

/** A run without its values, which are in the files. */
export function runSummary(result: CompactRun): object {
  const outputs = Object.entries(result.outputs).map(([name, { shape, type, file }]) => [name, { shape, type, file }]);
  return { ...result, outputs: Object.fromEntries(outputs) as object };
}
