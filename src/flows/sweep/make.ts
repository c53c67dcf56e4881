import { utimes } from 'node:fs/promises';
import { join } from 'node:path';
import { at, onFile, quote, removeAll, UsageError, writeWhole } from '../../base/index.js';
import { areCurrent, sweepFiles } from '../../emit/index.js';
import { resultOf, rowOf, type SweepRow } from './result.js';
import { collect, measureAll, surveyAll, type Survey, type SweepOptions, type SweepRun } from './sweep.js';

// The steps of sim/systolith.mk. Make compares times, so what is due by content is told to it as a pair of stamps.

/** No point has a name that starts so. */
const RESULTS = '+results';

async function stamp(out: string, name: string, isDue: boolean): Promise<void> {
  const path = join(out, '.make', name);
  await writeWhole(`${path}.due`, '');
  if (isDue) return removeAll(`${path}.done`);
  await onFile('write', path, () => utimes(`${path}.due`, 1, 1));
  await writeWhole(`${path}.done`, '');
}

/** A sweep that failed stays due, so that Make fails again. */
export async function markDue(design: string, options: SweepOptions): Promise<void> {
  const { study, toolchain, points, due } = await surveyAll(design, options);
  for (const [index, { name }] of points.entries()) await stamp(study.out, name, due.includes(index));
  const result = await resultOf(study, toolchain, points);
  await stamp(study.out, RESULTS, !result.passed || !(await areCurrent(study.out, sweepFiles(result))));
}

async function surveyOne(design: string, name: string, options: SweepOptions): Promise<Survey> {
  const surveyed = await surveyAll(design, options, (point) => point.name === name);
  if (surveyed.points.length === 0) throw new UsageError(`this sweep has no point ${quote(name)}. --list names them.`);
  return surveyed;
}

export async function measureOne(design: string, name: string, options: SweepOptions): Promise<SweepRow> {
  const surveyed = await surveyOne(design, name, options);
  await measureAll(surveyed, options);
  return rowOf(surveyed.study, at(surveyed.points, 0));
}

export async function keptRow(design: string, name: string, options: SweepOptions): Promise<SweepRow> {
  const { study, points } = await surveyOne(design, name, options);
  return rowOf(study, at(points, 0));
}

export async function collectOnly(design: string, options: SweepOptions): Promise<Omit<SweepRun, 'measured'>> {
  const surveyed = await surveyAll(design, options);
  return { ...(await collect(surveyed)), folder: surveyed.study.out };
}
