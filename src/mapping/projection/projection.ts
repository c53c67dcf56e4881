import { keyed, listOf, misuse, own, product, quote, requireOptions, requireWhole } from '../../base/index.js';
import {
  depthIn,
  grows,
  inputsOf,
  irregularityOf,
  namesInForm,
  outputsOf,
  pointText,
  requireNoOverflow,
  safeExtent,
} from '../../kernel/index.js';
import type { Extents, Kernel, Stream } from '../../kernel/index.js';
import { MAX_CELLS, pipelineOf, requireComputable, type SharedOptions, type SpaceTime } from '../common.js';
import { packingOf, type Packing } from './packing.js';
import { slowSumOf, type SlowSum } from './slow-sum.js';

export interface Projection<I extends string = string, P extends I = I> extends SharedOptions {
  /** The index that becomes time. It is as long as the packet. With two, the second runs along each line of an image. */
  readonly project: P | readonly [P] | readonly [P, NoInfer<I>];
  /** The extent of each other index: in PEs, or in outputs for the second of `project`. */
  readonly size: Readonly<Record<Exclude<I, P>, number>>;
  /** The longest packet for an output that stays in its PE. A longer one raises the overflow cause. */
  readonly maxDepth?: number;
  /** Adds a `tuser` bit to the first paced input. High on a packet's last beat, it keeps the held inputs. */
  readonly keep?: boolean;

  /** An axis whose PEs all work in the same cycle, so that an input along it reaches them at once. */
  readonly broadcast?: NoInfer<I>;
  /** The extent of `project` where a scheme or another mapping fixes it. By default it is the rows of PEs. */
  readonly depth?: number;
  /** With 2, neighbouring PEs that share an operand share a multiplier too. The cell must add a product to a sum. */
  readonly pack?: 1 | 2;
  /** With `credit` the array never stalls. Results wait in a FIFO, and a beat is taken only if they have room there. */
  readonly flow?: FlowControl;
}

export type SingleProjection = Projection & { readonly project: string };

const FLOWS = ['stall', 'credit'] as const;
type FlowControl = (typeof FLOWS)[number];

/** Along `axis`, runs of `span` PEs work in the same cycle. */
interface Broadcast {
  readonly axis: string;
  readonly span: number;
}

export interface Projected extends SharedOptions {
  readonly transform: SpaceTime;
  readonly project: string;
  /** The indices that become hardware, in the order of a PE's site. */
  readonly axes: readonly string[];
  readonly size: Extents;
  /** The axis along which held values are loaded or drained, a beat at a time. The other axes are a beat's lanes. */
  readonly beatAxis?: string;
  readonly maxDepth?: number;
  readonly keep: boolean;
  readonly pipeline: number;
  /** Set if a float sum takes several cycles in each PE. Each step along its axis then takes as many. */
  readonly slowSum?: SlowSum;
  readonly broadcast?: Broadcast;
  /** Set if PEs share multipliers in pairs. */
  readonly packing?: Packing;
  readonly flow: FlowControl;
  /** The fewest cycles from one beat to the next. */
  readonly interval: number;
  readonly depth?: number;
}

const MAX_DEPTH = 2 ** 20;
export const DEFAULT_DEPTH = 1024;

/** The mapping with `beatAxis` as the array's first axis. */
export function orient(
  kernel: Kernel,
  mapping: Omit<Projected, 'transform' | 'axes'>,
  beatAxis: string | undefined,
): Projected {
  const laneAxes = kernel.indices.filter((index) => index !== mapping.project && index !== beatAxis);
  const axes = beatAxis === undefined ? laneAxes : [beatAxis, ...laneAxes];
  const space = axes.map((axis) => kernel.indices.map((index) => (index === axis ? 1 : 0)));
  const schedule = kernel.indices.map((index) => (index === mapping.slowSum?.axis ? mapping.slowSum.cycles : 1));
  return { ...mapping, axes, beatAxis, transform: { schedule, space } };
}

/** How far a dependence reaches: in beats, and in stages of the pipeline, which has one for each step along an axis. */
interface Reach {
  readonly beats: number;
  readonly stages: number;
}

export function reachOf({ indices }: Kernel, project: string, { dependence = [] }: Stream): Reach {
  const beats = dependence[indices.indexOf(project)] ?? 0;
  return { beats, stages: dependence.reduce((sum, step) => sum + step, -beats) };
}

/** A value that goes against the beats must have left its PE before the next beat wants it, so beats are spaced. */
function intervalOf(kernel: Kernel, project: string): number {
  const intervals = kernel.streams.flatMap((stream) => {
    const { name, dependence } = stream;
    const { beats, stages } = reachOf(kernel, project, stream);
    if (dependence && (beats < 0 || (beats === 0 && stages < 1))) {
      throw misuse(
        `stream ${name} has the dependence ${pointText(dependence)}, so a PE would need a value from ` +
          `${beats < 0 ? 'a later beat' : 'a PE that works no earlier'}. Give a schedule and a space in place of project.`,
      );
    }
    return dependence ? 1 - stages : [];
  });
  return Math.max(1, ...intervals);
}

/** The longest packet, where one must be enforced. */
function depthLimit(kernel: Kernel, { project, maxDepth }: SingleProjection, size: Extents): number | undefined {
  const startsHigher = ({ start }: Stream): boolean => start !== undefined && namesInForm(start).includes(project);
  const staying = kernel.streams.filter(
    (stream) => startsHigher(stream) || (stream.next && depthIn(kernel, stream, size) === undefined),
  );
  if (maxDepth !== undefined) {
    if (staying.length === 0) throw misuse(`maxDepth is for a value that builds up along ${project}, and none does.`);
    return requireWhole(maxDepth, 'maxDepth', 1, MAX_DEPTH);
  }
  if (!staying.some((stream) => grows(stream) || startsHigher(stream))) return undefined;
  return Math.max(1, Math.min(...staying.map((stream) => safeExtent(kernel, stream, size, project, DEFAULT_DEPTH))));
}

function requireKeepable(kernel: Kernel, project: string): void {
  const held = inputsOf(kernel).filter(({ along }) => along === project);
  if (held.length === 0) throw misuse(`keep is for an input that is held, and none runs along ${project}.`);
  const changed = held.find(({ next }) => next !== undefined);
  if (changed) throw misuse(`stream ${changed.name} cannot be kept, because the cell changes it.`);
}

function broadcastOf(kernel: Kernel, axis: string | undefined, size: Extents): Broadcast | undefined {
  if (axis === undefined) return undefined;
  const span = own(size, axis);
  if (span === undefined) {
    throw misuse(`cannot broadcast along ${quote(axis)}: the array's axes are ${listOf(Object.keys(size))}.`);
  }
  const chained = kernel.streams.find(({ along, next }) => along === axis && next !== undefined);
  if (chained) throw misuse(`cannot broadcast along ${axis}: each PE there waits for ${chained.name} from the last.`);
  return { axis, span };
}

export function mapByProjection(kernel: Kernel, projection: SingleProjection): Projected {
  requireOptions(
    projection,
    ['project', 'size', 'maxDepth', 'keep', 'pipeline', 'broadcast', 'depth', 'computes', 'pack', 'flow'],
    'a projection',
  );
  const { project, keep = false, computes, flow = 'stall' } = projection;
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
  const resumed = kernel.streams.find(({ along, startsFrom }) => along === project && startsFrom !== undefined);
  if (resumed)
    throw misuse(
      `stream ${resumed.name} stays in its PE for a packet of any length, and so cannot start from an input.`,
    );
  if (!FLOWS.includes(flow)) throw misuse(`flow is ${FLOWS.join(' or ')}, not ${quote(flow)}.`);
  if (keep) requireKeepable(kernel, project);
  if (computes) requireComputable(kernel, computes);
  const irregularity = irregularityOf(kernel);
  if (irregularity !== undefined && ((projection.pipeline ?? 0) !== 0 || projection.broadcast !== undefined)) {
    throw misuse(`${quote(kernel.name)} can have no pipeline and no broadcast, because ${irregularity}.`);
  }
  requireOptions(projection.size, axes, 'the size');
  const extentOf = (axis: string): number => requireWhole(own(projection.size, axis), `the size of ${axis}`, 1);
  const size = keyed(axes, (axis) => extentOf(axis));
  const cells = product(Object.values(size));
  if (cells > MAX_CELLS) throw misuse(`an array may have at most ${MAX_CELLS} PEs, and this one has ${cells}.`);

  const maxDepth = depthLimit(kernel, projection, size);
  requireNoOverflow(kernel, { ...size, [project]: maxDepth });
  const isPacked = requireWhole(projection.pack ?? 1, 'pack', 1, 2) === 2;
  const packing = isPacked ? packingOf(kernel, axes, projection.broadcast) : undefined;
  const broadcast = broadcastOf(kernel, projection.broadcast, size) ?? (packing && { axis: packing.axis, span: 2 });
  const pipeline = pipelineOf(kernel, projection);
  // Rows are what a sum runs down, so that a beat of held values lines up with a beat of results.
  const staggered = axes.filter((axis) => axis !== broadcast?.axis);
  const beatAxis = staggered.find((axis) => outputsOf(kernel).some(({ along }) => along === axis)) ?? staggered[0];
  const interval = intervalOf(kernel, project);
  const depth = projection.depth === undefined ? undefined : requireWhole(projection.depth, 'the depth', 1);
  const mapping = { project, size, maxDepth, keep, pipeline, broadcast, packing, flow, interval, depth, computes };
  return orient(kernel, { ...mapping, slowSum: slowSumOf(kernel, beatAxis, pipeline) }, beatAxis);
}
