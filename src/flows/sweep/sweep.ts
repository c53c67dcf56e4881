import { at } from '../../base/index.js';
import { requireOurs, SWEEP_FILES, sweepFiles, writeResults } from '../../emit/index.js';
import type { Progress } from '../target.js';
import { chooseExecutor, place, type ExecutionOptions, type Order } from '../tasks/order.js';
import { pointsOf, type GridOptions, type Point } from './grid.js';
import { keep, progressOf, survey, type Surveyed } from './point.js';
import { resultOf, type SweepResult } from './result.js';
import { studyOf, toolchainOf, type Study, type StudyOptions, type Toolchain } from './study.js';

export interface SweepOptions extends GridOptions, StudyOptions, ExecutionOptions {
  readonly onProgress?: Progress;
}

/** What one run of a sweep did, beside the result, which is the same however it came about. */
export interface SweepRun extends SweepResult {
  readonly folder: string;
  /** The points that had anything left to measure. */
  readonly measured: number;
}

export interface Survey {
  readonly study: Study;
  readonly toolchain: Toolchain;
  readonly points: readonly Surveyed[];
  /** The places of those that have something left to measure. */
  readonly due: readonly number[];
}

async function dueAmong(study: Study, points: readonly Surveyed[]): Promise<number[]> {
  const due: number[] = [];
  for (const [index, point] of points.entries()) if ((await progressOf(study, point)).due) due.push(index);
  return due;
}

export async function surveyAll(
  design: string,
  options: SweepOptions,
  wanted: (point: Point) => boolean = () => true,
): Promise<Survey> {
  const study = studyOf(design, options);
  const grid = (await pointsOf(design, options)).filter(wanted);
  await chooseExecutor(options);
  await requireOurs(study.out, SWEEP_FILES);
  const toolchain = await toolchainOf(study);
  const points: Surveyed[] = [];
  for (const [index, point] of grid.entries()) {
    options.onProgress?.('Building the points', index, grid.length);
    points.push(await survey(study, toolchain, point));
  }
  return { study, toolchain, points, due: await dueAmong(study, points) };
}

export async function measureAll({ study, points, due }: Survey, options: SweepOptions): Promise<void> {
  if (due.length === 0) return;
  // Points that are done stay in the order, so that it keeps its name, and a cluster's jobs are found again.
  const order: Order<Study, Surveyed> = { kind: 'point', shared: study, tasks: points };
  const only = (): Promise<number[]> => dueAmong(study, points);
  const onDone = (done: number, note?: string): void =>
    options.onProgress?.(`Measuring, ${done} of ${points.length} points done${note ? ` (${note})` : ''}`);
  const identity = points.map(({ steps }) => steps);
  await place(order, { ...options, folder: study.out, identity, only, onDone }, async (endings) => {
    for (const [task, ending] of endings) {
      const step = (await progressOf(study, at(points, task))).due;
      if (step && 'lost' in ending)
        await keep(study, step, { setback: { status: 'failed', reason: ending.lost, unsettled: true } });
    }
  });
}

export async function collect({ study, toolchain, points }: Survey): Promise<SweepResult> {
  const result = await resultOf(study, toolchain, points);
  await writeResults(study.out, sweepFiles(result));
  return result;
}

/** Measures a design at every point of a grid. A point that fails or does not apply is a row, not an exception. */
export async function sweep(design: string, options: SweepOptions = {}): Promise<SweepRun> {
  const surveyed = await surveyAll(design, options);
  await measureAll(surveyed, options);
  return { ...(await collect(surveyed)), folder: surveyed.study.out, measured: surveyed.due.length };
}
