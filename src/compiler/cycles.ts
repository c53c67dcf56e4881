// How long a descriptor takes. The array, the read-out and the bus work side by side, so the slowest sets each tile's pace.
import { CHANNEL_BYTES, DESCRIPTOR_BYTES, TABLE_ENTRIES, type Geometry } from '../accelerator/index.js';
import { LOOKUP, type Task } from './task.js';

/** The memory that tilings are chosen for, and the manifest's cycles are for: it answers after so many cycles, and never stalls. */
export const ASSUMED_LATENCY = 30;

/** The registers that a read passes on its way out and back, a sum on its way to be read out, and then on its way to the bus. */
const [READ_STAGES, VERDICT_STAGES, RESULT_STAGES] = [4, 14, 12];

export function cyclesOf(
  task: Omit<Task, 'weights' | 'constants'>,
  geometry: Geometry,
  latency: number = ASSUMED_LATENCY,
): number {
  const [{ rows, cols, busBytes, lanes, outstanding }, trip] = [geometry, latency + READ_STAGES];
  /** Of one segment among many, whose start is a multiple of `alignment`. */
  const timeOf = (bytes: number, alignment: number): number => {
    const unit = Math.min(busBytes, alignment & -alignment || busBytes);
    const beats = Math.ceil(bytes / unit) * (unit / busBytes) + 1 - unit / busBytes;
    return Math.max(beats, (trip + beats) / outstanding);
  };
  const [across, width] = [Math.ceil(task.n / task.tileCols), Math.min(task.n, task.tileCols)];
  const [passes, groups, chunks] = [
    task.k / rows,
    (Math.ceil(width / lanes) * (across - 1) + Math.ceil((task.n - (across - 1) * width) / lanes)) / across,
    Math.ceil(task.run / task.chunk),
  ];
  const weights = (task.isDiagonal ? passes : task.k) * timeOf(width, task.bStride | (across > 1 ? width : 0));
  const constants = groups * timeOf(CHANNEL_BYTES * lanes, CHANNEL_BYTES * (lanes | width));
  const segment = timeOf(
    task.isWholeLine ? task.lineBytes : task.run / chunks,
    task.a | task.aStride | task.aPixelStride | (chunks > 1 ? task.chunk : 0),
  );
  const loads = task.isDepthwise || chunks === 1 ? chunks : chunks * across;
  const arrayTime = (pixels: number): number => Math.max(weights, passes * Math.max(pixels, rows, 2));
  const readOut = (pixels: number): number =>
    pixels * Math.max(groups, timeOf(width, task.c | task.cStride | task.cPixelStride | width));
  // With two buffers, a pair of turns takes at least the time from filling one to its being free again.
  const rowTime = (pixels: number, nextLines: number): number => {
    const [sums, load] = [arrayTime(pixels), nextLines * task.segments * segment];
    const turnaround = (sums + rows + cols + VERDICT_STAGES + readOut(pixels)) / 2;
    const tiles = across * Math.max(sums, turnaround, readOut(pixels) + (across > 1 ? trip + constants + 3 : 0));
    const bus = across * (weights + (across > 1 ? constants : 0)) + loads * load;
    return Math.max(tiles, bus, (across * sums + loads * (load + trip + 4)) / 2);
  };

  const down = Math.ceil(task.m / task.tilePixels);
  const lastPixels = task.m - (down - 1) * task.tilePixels;
  const fetch = 2 * (trip + DESCRIPTOR_BYTES / busBytes) + 4;
  const firstPanel = ((down > 1 ? task.lines : task.lastLines) - task.topLines) * task.segments * segment;
  const table = task.output === LOOKUP ? TABLE_ENTRIES * timeOf(4, 4) + trip : 0;
  const work =
    (down - 1) * rowTime(task.tilePixels, task.lines) + rowTime(lastPixels, task.lastLines * (1 - 1 / loads));
  const end =
    Math.min(arrayTime(lastPixels), readOut(lastPixels)) + rows + cols + VERDICT_STAGES + RESULT_STAGES + latency;
  return Math.round(fetch + trip + firstPanel + table + work + end);
}
