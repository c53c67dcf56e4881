import { at, get, gridPoints, known, memoized } from '../../base/index.js';
import { dot, irregularityOf, shapeOf, stridesOf, testOf } from '../../kernel/index.js';
import type { Condition, Extents, Kernel, Point, Stream } from '../../kernel/index.js';
import type { Projected } from './projection.js';

export interface Cell {
  readonly site: readonly number[];
  /** Stages after the first PE at which this one sees a beat. */
  readonly offset: number;
}

/**
 * Where the PEs sit and when they work. Time is counted in stages of the core's pipeline: a beat is
 * at stage 0 in the input register, and reaches a PE's inputs at the stage that is the PE's offset.
 */
export interface Topology {
  readonly kernel: Kernel;
  readonly mapping: Projected;
  readonly cells: readonly Cell[];
  /** Beats in a packet of held values. */
  readonly rows: number;
  /** The greatest offset in the array, and in its first row. */
  readonly lastOffset: number;
  readonly lastLaneOffset: number;
  /** Stages for which results are held back before the commit point, to be parted or checked. */
  readonly holdBack: number;
}

/** Stages from a PE's inputs to its operand registers. */
export const OPERAND_STAGE = 1;

/** Stages from a PE's inputs to its result registers. */
export function resultStage({ mapping }: Topology): number {
  return OPERAND_STAGE + mapping.pipeline + 1;
}

/** The stages from one row of PEs to the next. */
export function rowPace({ mapping }: Topology): number {
  return mapping.slowSum?.cycles ?? 1;
}

/** The stages from the first row to the last, both included. Loading held values takes as long. */
export function loadStages(topology: Topology): number {
  return (topology.rows - 1) * rowPace(topology) + 1;
}

function spansOf({ axes, broadcast }: Projected): number[] {
  return axes.map((axis) => (axis === broadcast?.axis ? broadcast.span : 1));
}

export function topologyOf(kernel: Kernel, mapping: Projected): Topology {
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
  return { kernel, mapping, cells, rows, lastOffset, lastLaneOffset, holdBack: mapping.packing ? 1 : 0 };
}

/** The array with every PE so many stages later. */
export function delayed(topology: Topology, stages: number): Topology {
  return {
    ...topology,
    cells: topology.cells.map((cell) => ({ ...cell, offset: cell.offset + stages })),
    lastOffset: topology.lastOffset + stages,
    lastLaneOffset: topology.lastLaneOffset + stages,
  };
}

/** S·d: the way to the PE that takes a stream's value next. */
function linkOf({ mapping }: Topology, { dependence }: Stream): number[] | undefined {
  return dependence && mapping.transform.space.map((axis) => dot(axis, dependence));
}

/** Whether a stream stays in its PE. Such an input is preloaded, and such an output leaves after a job's last beat. */
export function isHeld(topology: Topology, stream: Stream): boolean {
  return linkOf(topology, stream)?.every((step) => step === 0) ?? false;
}

/** Whether a stream is held, and has a beat for each row of PEs. A held output of one row has only one. */
export function goesByRows(topology: Topology, stream: Stream): boolean {
  const { beatAxis } = topology.mapping;
  return isHeld(topology, stream) && (beatAxis === undefined || stream.subscripts.includes(beatAxis));
}

/** The point that a cell computes in a job's first beat. */
export function pointOf({ kernel, mapping }: Topology, { site }: Cell): Point {
  return kernel.indices.map((index) => site[mapping.axes.indexOf(index)] ?? 0);
}

function meets(topology: Topology, conditions: readonly Condition[], cell: Cell): boolean {
  return (
    conditions.length === 0 ||
    testOf(conditions, topology.kernel.indices, topology.mapping.size)(pointOf(topology, cell))
  );
}

/** Whether a cell is in the domain, and so has a PE. */
export function isBuilt(topology: Topology, cell: Cell): boolean {
  return meets(topology, topology.kernel.domain, cell);
}

export function carries(topology: Topology, { region }: Stream, cell: Cell): boolean {
  return isBuilt(topology, cell) && meets(topology, region, cell);
}

/** Whether a stream reaches its PEs from the feeder, and not from PE to PE. */
export function isBroadcast({ mapping }: Topology, { along }: Stream): boolean {
  return along !== undefined && along === mapping.broadcast?.axis;
}

export function holdsAny(topology: Topology, direction: Stream['direction']): boolean {
  return topology.kernel.streams.some((stream) => stream.direction === direction && goesByRows(topology, stream));
}

const cellsBySite = memoized((cells: readonly Cell[]) => new Map(cells.map((cell) => [cell.site.join(), cell])));

export function cellAt({ cells }: Topology, site: Point): Cell {
  return known(cellsBySite(cells), site.join());
}

/** The extents of the longest packet, where there is one. */
export function longestExtents({ mapping }: Pick<Topology, 'mapping'>): Partial<Extents> {
  return { ...mapping.size, [mapping.project]: mapping.maxDepth };
}

/** The cell one link before (-1) or after (1), if a stream links this cell to any. */
export function neighbour(topology: Topology, stream: Stream, { site }: Cell, way: 1 | -1): Cell | undefined {
  const link = isHeld(topology, stream) ? undefined : linkOf(topology, stream);
  const cell = link && cellsBySite(topology.cells).get(site.map((place, axis) => place + way * at(link, axis)).join());
  return cell && carries(topology, stream, cell) ? cell : undefined;
}

/** The cell in the first row that shares this one's lane of held values. */
export function headOf({ mapping, cells }: Topology, cell: Cell): Cell {
  return mapping.beatAxis === undefined ? cell : (cellsBySite(cells).get(cell.site.with(0, 0).join()) ?? cell);
}

/** The cell to which the feeder brings the value that this one takes; absent if it takes it from a neighbour. */
export function inletOf(topology: Topology, stream: Stream, cell: Cell): Cell | undefined {
  if (isHeld(topology, stream)) return headOf(topology, cell);
  if (!isBroadcast(topology, stream)) return neighbour(topology, stream, cell, -1) ? undefined : cell;
  const spans = spansOf(topology.mapping);
  return (
    cellsBySite(topology.cells).get(cell.site.map((place, axis) => place - (place % at(spans, axis))).join()) ?? cell
  );
}

/** For each lane of a stream, the cell where it enters or leaves the array. */
export function laneCells(topology: Topology, stream: Stream): Cell[] {
  const { cells, kernel, mapping } = topology;
  if (goesByRows(topology, stream)) return cells.filter((cell) => headOf(topology, cell) === cell);
  const way = stream.direction === 'in' ? -1 : 1;
  const ends = cells.filter((cell) => carries(topology, stream, cell) && !neighbour(topology, stream, cell, way));
  if (irregularityOf(kernel) === undefined) return ends;
  // The edge of a triangle need not meet the lanes in their order.
  const laneAxes = mapping.axes.filter((axis) => stream.subscripts.includes(axis));
  const strides = stridesOf(mapping.axes, laneAxes, mapping.size);
  return ends.sort((left, right) => dot(strides, left.site) - dot(strides, right.site));
}

/** For each lane of an input, every cell that the feeder brings it to, earliest first. */
export function laneInlets(topology: Topology, stream: Stream): Cell[][] {
  return laneCells(topology, stream).map((first) => {
    const served: Cell[] = [];
    for (let cell: Cell | undefined = first; cell; cell = neighbour(topology, stream, cell, 1)) {
      if (inletOf(topology, stream, cell) === cell) served.push(cell);
    }
    return served;
  });
}
