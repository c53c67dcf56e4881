import { at, get, gridPoints, memoized } from '../base/collections.js';
import type { Condition } from '../kernel/affine.js';
import { testOf } from '../kernel/domain.js';
import type { Point } from '../kernel/domain.js';
import type { Kernel, Stream } from '../kernel/kernel.js';
import { irregularityOf } from '../kernel/regularity.js';
import { dot, shapeOf, stridesOf } from '../kernel/tensor.js';
import type { Mapping } from './mapping.js';

export interface Cell {
  readonly site: readonly number[];
  /** Steps after the first PE that this one sees the same beat. */
  readonly offset: number;
}

/**
 * Where the PEs sit and when they work. Time is counted in stages of the one pipeline that the core is: a beat is
 * at stage 0 in the input register, and reaches a PE's inputs at the stage that is the PE's offset.
 */
export interface Floorplan {
  readonly kernel: Kernel;
  readonly mapping: Mapping;
  readonly cells: readonly Cell[];
  /** Beats in a packet of held values. */
  readonly rows: number;
  /** The greatest offset in the array, and in its first row. */
  readonly lastOffset: number;
  readonly lastLaneOffset: number;
  /** Stages for which results are held back before the commit point, while a scheme checks them. */
  readonly holdBack: number;
  readonly trailer?: Trailer;
}

/** Steps that the array takes with no input beat, for a scheme's own data: after each block, and each packet's end. */
export interface Trailer {
  readonly beats: number;
  readonly block: number;
}

/** Stages from a PE's inputs to its operand registers. */
export const OPERAND_STAGE = 1;

/** Stages from a PE's inputs to its result registers. */
export function resultStage({ mapping }: Floorplan): number {
  return OPERAND_STAGE + mapping.pipeline + 1;
}

function spansOf({ axes, broadcast }: Mapping): number[] {
  return axes.map((axis) => (axis === broadcast?.axis ? broadcast.span : 1));
}

export function floorplan(kernel: Kernel, mapping: Mapping): Floorplan {
  const { transform, axes, size, beatAxis } = mapping;
  const pace = transform.space.map((axis) => dot(transform.schedule, axis));
  const spans = spansOf(mapping);
  const offsetOf = (site: readonly number[]): number =>
    dot(
      pace,
      site.map((place, axis) => Math.floor(place / at(spans, axis))),
    );
  const cells = gridPoints(shapeOf(axes, size)).map((site) => ({ site, offset: offsetOf(site) }));
  const rows = beatAxis === undefined ? 1 : get(size, beatAxis);
  const [lastOffset, lastLaneOffset] = [at(cells, cells.length - 1).offset, at(cells, cells.length / rows - 1).offset];
  return { kernel, mapping, cells, rows, lastOffset, lastLaneOffset, holdBack: 0 };
}

/** S·d: the way to the PE that takes a stream's value next. */
function linkOf({ mapping }: Floorplan, { dependence }: Stream): number[] | undefined {
  return dependence && mapping.transform.space.map((axis) => dot(axis, dependence));
}

/** Whether a stream stays in its PE. Such an input is preloaded, and such an output leaves after a job's last beat. */
export function isHeld(plan: Floorplan, stream: Stream): boolean {
  return linkOf(plan, stream)?.every((step) => step === 0) ?? false;
}

/** Whether a stream is held, and has a beat for each row of PEs. A held output of one row has only one. */
export function goesByRows(plan: Floorplan, stream: Stream): boolean {
  const { beatAxis } = plan.mapping;
  return isHeld(plan, stream) && (beatAxis === undefined || stream.subscripts.includes(beatAxis));
}

/** The point that a cell computes in a job's first beat. */
export function pointOf({ kernel, mapping }: Floorplan, { site }: Cell): Point {
  return kernel.indices.map((index) => site[mapping.axes.indexOf(index)] ?? 0);
}

function meets(plan: Floorplan, conditions: readonly Condition[], cell: Cell): boolean {
  return conditions.length === 0 || testOf(conditions, plan.kernel.indices, plan.mapping.size)(pointOf(plan, cell));
}

/** Whether a cell is in the domain, and so has a PE. */
export function isBuilt(plan: Floorplan, cell: Cell): boolean {
  return meets(plan, plan.kernel.domain, cell);
}

export function carries(plan: Floorplan, { region }: Stream, cell: Cell): boolean {
  return isBuilt(plan, cell) && meets(plan, region, cell);
}

/** Whether a stream reaches its PEs from the feeder, and not from PE to PE. */
export function isBroadcast({ mapping }: Floorplan, { along }: Stream): boolean {
  return along !== undefined && along === mapping.broadcast?.axis;
}

export function holdsAny(plan: Floorplan, direction: Stream['direction']): boolean {
  return plan.kernel.streams.some((stream) => stream.direction === direction && goesByRows(plan, stream));
}

const cellsBySite = memoized((cells: readonly Cell[]) => new Map(cells.map((cell) => [cell.site.join(), cell])));

/** The cell one link before (-1) or after (1), if a stream links this cell to any. */
export function neighbour(plan: Floorplan, stream: Stream, { site }: Cell, way: 1 | -1): Cell | undefined {
  const link = isHeld(plan, stream) ? undefined : linkOf(plan, stream);
  const cell = link && cellsBySite(plan.cells).get(site.map((place, axis) => place + way * at(link, axis)).join());
  return cell && carries(plan, stream, cell) ? cell : undefined;
}

/** The cell in the first row that shares this one's lane of held values. */
export function headOf({ mapping, cells }: Floorplan, cell: Cell): Cell {
  return mapping.beatAxis === undefined ? cell : (cellsBySite(cells).get(cell.site.with(0, 0).join()) ?? cell);
}

/** The cell to which the feeder brings the value that this one takes; absent if it takes it from a neighbour. */
export function inletOf(plan: Floorplan, stream: Stream, cell: Cell): Cell | undefined {
  if (isHeld(plan, stream)) return headOf(plan, cell);
  if (!isBroadcast(plan, stream)) return neighbour(plan, stream, cell, -1) ? undefined : cell;
  const spans = spansOf(plan.mapping);
  return cellsBySite(plan.cells).get(cell.site.map((place, axis) => place - (place % at(spans, axis))).join()) ?? cell;
}

/** For each lane of a stream, the cell where it enters or leaves the array. */
export function laneCells(plan: Floorplan, stream: Stream): Cell[] {
  const { cells, kernel, mapping } = plan;
  if (goesByRows(plan, stream)) return cells.filter((cell) => headOf(plan, cell) === cell);
  const way = stream.direction === 'in' ? -1 : 1;
  const ends = cells.filter((cell) => carries(plan, stream, cell) && !neighbour(plan, stream, cell, way));
  if (irregularityOf(kernel) === undefined) return ends;
  // The edge of a triangle need not meet the lanes in their order.
  const laneAxes = mapping.axes.filter((axis) => stream.subscripts.includes(axis));
  const strides = stridesOf(mapping.axes, laneAxes, mapping.size);
  return ends.sort((left, right) => dot(strides, left.site) - dot(strides, right.site));
}

/** For each lane of an input, every cell that the feeder brings it to, earliest first. */
export function laneInlets(plan: Floorplan, stream: Stream): Cell[][] {
  return laneCells(plan, stream).map((first) => {
    const served: Cell[] = [];
    for (let cell: Cell | undefined = first; cell; cell = neighbour(plan, stream, cell, 1)) {
      if (inletOf(plan, stream, cell) === cell) served.push(cell);
    }
    return served;
  });
}

function exitOffset(plan: Floorplan, stream: Stream): number {
  if (goesByRows(plan, stream)) return plan.lastLaneOffset;
  if (irregularityOf(plan.kernel) === undefined) return plan.lastOffset;
  return laneCells(plan, stream).reduce((last, { offset }) => Math.max(last, offset), 0);
}

/** The stage at which an output's first beat reaches the commit point. */
export function outputStage(plan: Floorplan, stream: Stream): number {
  return exitOffset(plan, stream) + resultStage(plan) + plan.holdBack;
}

/** The key of the wire on which a stream enters or leaves the array at a cell. */
export function laneKey(stream: Stream, { site }: Cell): string {
  return `${stream.name}:${site.join('_')}`;
}
