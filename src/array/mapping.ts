import { get, own, product } from '../base/collections.js';
import { requireOptions, requireWhole } from '../base/options.js';
import { misuse } from '../base/origin.js';
import { listOf, quote } from '../base/words.js';
import { grows, requireNoOverflow, safeDepth } from '../kernel/growth.js';
import { inputsOf, outputsOf } from '../kernel/kernel.js';
import type { Kernel } from '../kernel/kernel.js';
import type { Extents } from '../kernel/tensor.js';

export interface Projection<I extends string = string, P extends I = I> {
  /** The index that becomes time. It is as long as the packet. */
  readonly project: P;
  /** The extent of each other index, in PEs. */
  readonly size: Readonly<Record<Exclude<I, P>, number>>;
  /** The longest packet for an output that stays in its PE. A longer one raises the overflow cause. */
  readonly maxDepth?: number;
  /** Adds a `tuser` bit to the first paced input. High on a packet's last beat, it keeps the held inputs. */
  readonly keep?: boolean;
}

/** T = [Π; S], by index: point p runs at time Π·p on the PE at S·p. */
export interface SpaceTime {
  readonly schedule: readonly number[];
  readonly space: readonly (readonly number[])[];
}

export interface Mapping {
  readonly transform: SpaceTime;
  readonly project: string;
  /** The indices that become hardware, in the order of a PE's site. */
  readonly axes: readonly string[];
  readonly size: Extents;
  /** The axis along which held values are loaded or drained, a beat at a time. The other axes are a beat's lanes. */
  readonly beatAxis?: string;
  readonly maxDepth?: number;
  readonly keep: boolean;
}

export const MAX_CELLS = 2 ** 16;
export const MAX_DEPTH = 2 ** 20;
export const DEFAULT_DEPTH = 1024;

/** The mapping with `beatAxis` as the array's first axis. */
export function orient(
  kernel: Kernel,
  mapping: Omit<Mapping, 'transform' | 'axes'>,
  beatAxis: string | undefined,
): Mapping {
  const laneAxes = kernel.indices.filter((index) => index !== mapping.project && index !== beatAxis);
  const axes = beatAxis === undefined ? laneAxes : [beatAxis, ...laneAxes];
  const space = axes.map((axis) => kernel.indices.map((index) => (index === axis ? 1 : 0)));
  return { ...mapping, axes, beatAxis, transform: { schedule: kernel.indices.map(() => 1), space } };
}

/** The longest packet, where one must be enforced. */
function depthLimit(kernel: Kernel, { project, maxDepth }: Projection): number | undefined {
  const staying = kernel.streams.filter(({ along, next }) => along === project && next !== undefined);
  if (maxDepth !== undefined) {
    if (staying.length === 0) throw misuse(`maxDepth is for a value that builds up along ${project}, and none does.`);
    return requireWhole(maxDepth, 'maxDepth', 1, MAX_DEPTH);
  }
  if (!staying.some(grows)) return undefined;
  return Math.max(1, Math.min(...staying.map((stream) => safeDepth(kernel, stream, DEFAULT_DEPTH))));
}

function requireKeepable(kernel: Kernel, project: string): void {
  const held = inputsOf(kernel).filter(({ along }) => along === project);
  if (held.length === 0) throw misuse(`keep is for an input that is held, and none runs along ${project}.`);
  const changed = held.find(({ next }) => next !== undefined);
  if (changed) throw misuse(`stream ${changed.name} cannot be kept, because the cell changes it.`);
}

export function mapByProjection(kernel: Kernel, projection: Projection): Mapping {
  requireOptions(projection, ['project', 'size', 'maxDepth', 'keep'], 'a projection');
  const { project, keep = false } = projection;
  if (!kernel.indices.includes(project)) {
    throw misuse(`cannot project along ${quote(project)}: the indices are ${listOf(kernel.indices)}.`);
  }
  const axes = kernel.indices.filter((index) => index !== project);
  if (axes.length < 1 || axes.length > 2) {
    throw misuse(`a projection needs a kernel of 2 or 3 indices, and "${kernel.name}" has ${kernel.indices.length}.`);
  }
  if (inputsOf(kernel).every(({ along }) => along === project)) {
    throw misuse(`every input runs along ${project}, so none is left to give a packet its length.`);
  }
  if (keep) requireKeepable(kernel, project);
  requireOptions(projection.size, axes, 'the size');
  const extentOf = (axis: string): number => requireWhole(own(projection.size, axis), `the size of ${axis}`, 1);
  const size = Object.fromEntries(axes.map((axis) => [axis, extentOf(axis)]));
  const cells = product(Object.values(size));
  if (cells > MAX_CELLS) throw misuse(`an array may have at most ${MAX_CELLS} PEs, and this one has ${cells}.`);

  const maxDepth = depthLimit(kernel, projection);
  for (const stream of kernel.streams) {
    const depth = stream.along === undefined ? 1 : stream.along === project ? maxDepth : get(size, stream.along);
    if (depth !== undefined) requireNoOverflow(kernel, stream, depth);
  }
  // Rows are what a sum runs down, so that a beat of held values lines up with a beat of results.
  const beatAxis = axes.find((axis) => outputsOf(kernel).some(({ along }) => along === axis)) ?? axes[0];
  return orient(kernel, { project, size, maxDepth, keep }, beatAxis);
}
