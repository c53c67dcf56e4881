import { at } from '../../base/collections.js';
import { writeWhole } from '../../base/files.js';
import { runSlice } from '../inject/slices.js';
import { measurePoint } from '../sweep/point.js';
import { readOrder, resultPath } from './order.js';
import type { Order } from './order.js';

type Performer = (shared: never, task: never, cores: number) => Promise<object>;

const PERFORMERS: Readonly<Record<Order['kind'], Performer>> = { point: measurePoint, slice: runSlice };

/** Carries out one task of the order in a folder, from where the order was given. */
export async function perform(folder: string, task: number): Promise<void> {
  const { kind, shared, tasks, cwd } = await readOrder(folder);
  process.chdir(cwd);
  // A local task has a channel to its parent, which shares out the cores itself.
  const cores = process.channel ? 1 : Number(process.env.SLURM_CPUS_PER_TASK ?? 1);
  const result = await PERFORMERS[kind](shared as never, at(tasks, task) as never, cores);
  await writeWhole(resultPath(folder, task), JSON.stringify(result));
}
