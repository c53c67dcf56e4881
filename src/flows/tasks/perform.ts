import { at, writeWhole } from '../../base/index.js';
import { runSlice } from '../inject/slices.js';
import { measurePoint } from '../sweep/point.js';
import { readOrder, resultPath, type Order } from './order.js';

type Performer = (shared: never, task: never, cores: number) => Promise<object>;

const PERFORMERS: Readonly<Record<Order['kind'], Performer>> = { point: measurePoint, slice: runSlice };

/** Carries out one task of the order in a folder. */
export async function perform(folder: string, task: number, cores: number): Promise<void> {
  const { kind, shared, tasks } = await readOrder(folder);
  const result = await PERFORMERS[kind](shared as never, at(tasks, task) as never, cores);
  await writeWhole(resultPath(folder, task), JSON.stringify(result));
}
