import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { listOf, packagePath, quote, UsageError } from '../../base/index.js';
import { digest } from '../../emit/index.js';
import { flagOf } from '../options.js';
import type { TargetOptions } from '../target.js';
import {
  DEFAULT_MEASURES,
  MEASURE_NAMES,
  MEASURES,
  type MeasureFlag,
  type MeasureName,
  type MeasureOptions,
} from './measures.js';
import { valuesIn } from './values.js';

export const ARRAY_FLAGS = ['mapping', 'pes', 'dma', 'rails', 'bus', 'constants'] as const;
export const DEFAULT_FOLDER = join('build', 'sweep');

export interface StudyOptions extends MeasureOptions, Pick<TargetOptions, (typeof ARRAY_FLAGS)[number]> {
  /** `verify`, `synth` and `inject` by default. There is also `safety`. */
  readonly measure?: string | readonly MeasureName[];
  /** The folder for the results, and for what has been measured so far. */
  readonly out?: string;
  /** Fails a protected point whose guarantee does not cover every trial, and any whose workload hides the array. */
  readonly strict?: boolean;
}

/** What the points of a sweep have in common, as plain data. */
export interface Study {
  readonly design: string;
  readonly out: string;
  readonly measures: readonly MeasureName[];
  /** It changes no measurement, so it is not among the options. */
  readonly strict: boolean;
  readonly options: Omit<StudyOptions, 'measure' | 'out' | 'strict'>;
}

/** The versions of the tools, by measure, and a digest of Systolith itself, which a clone changes between versions. */
export interface Toolchain {
  readonly self: string;
  readonly tools: Readonly<Partial<Record<MeasureName, readonly string[]>>>;
}

export function measuresIn(measure: string | readonly MeasureName[]): MeasureName[] {
  const wanted = valuesIn(measure, 'the measures');
  const stray = wanted.find((name) => !MEASURE_NAMES.some((known) => known === name));
  if (stray !== undefined)
    throw new UsageError(`there is no measure ${quote(stray)}. Measures: ${listOf(MEASURE_NAMES)}.`);
  return MEASURE_NAMES.filter((name) => wanted.includes(name));
}

export function flagsOf(measures: readonly MeasureName[]): MeasureFlag[] {
  return measures.flatMap((name) => MEASURES[name].flags);
}

export function studyOf(design: unknown, given: StudyOptions): Study {
  const { out = DEFAULT_FOLDER, measure = DEFAULT_MEASURES } = given;
  if (typeof design !== 'string')
    throw new UsageError('a sweep needs the name of a design or its file, which each point builds for itself.');
  if (out === '') throw new UsageError('the name of the output folder is empty.');
  const measures = measuresIn(measure);
  const flags = flagsOf(measures);
  for (const name of MEASURE_NAMES) {
    const idle = MEASURES[name].flags.find((flag) => given[flag] !== undefined && !flags.includes(flag));
    if (idle) throw new UsageError(`${flagOf(idle)} is for ${name}, which this sweep does not measure.`);
  }
  if (given.strict && !measures.includes('inject'))
    throw new UsageError('--strict is for inject, which this sweep does not measure.');
  return {
    design,
    out,
    measures,
    strict: given.strict ?? false,
    options: Object.fromEntries([...ARRAY_FLAGS, ...flags].map((flag) => [flag, given[flag]])),
  };
}

function ownDigest(): string {
  const files = ['dist', 'templates', 'sim']
    .flatMap((folder) => readdirSync(packagePath(folder), { recursive: true, withFileTypes: true }))
    .filter((entry) => entry.isFile() && !entry.name.endsWith('.d.ts'))
    .map(({ parentPath, name }) => relative(packagePath(), join(parentPath, name)));
  return digest(Buffer.concat(files.sort().map((path) => readFileSync(packagePath(path)))));
}

export async function toolchainOf({ measures, options }: Study): Promise<Toolchain> {
  const tools: Partial<Record<MeasureName, string[]>> = {};
  for (const name of measures) tools[name] = (await MEASURES[name].tools(options)).filter((tool) => tool !== undefined);
  return { self: ownDigest(), tools };
}
