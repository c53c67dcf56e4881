import { keyed, misuse, own, plural, product, quote, requireOptions, requireWhole } from '../../base/index.js';
import { dot, pointText, requireNoOverflow, withNestedSums, withStartsInCell } from '../../kernel/index.js';
import type { Extents, Kernel, Outline, Point } from '../../kernel/index.js';
import { pipelineOf, requireComputable, type SharedOptions, type SpaceTime } from '../common.js';

/** Π is the `schedule` and S the `space`, with a column for each index in the kernel's order. */
export interface Transform<I extends string = string> extends SpaceTime, SharedOptions {
  /** The extent of every index. */
  readonly size: Readonly<Record<I, number>>;
  /** The most PEs along each row of the space. A larger array is partitioned: each PE serves a block of sites in turn. */
  readonly pes?: readonly number[];
  /** A beat holds one value of a matrix, and not a row. */
  readonly serial?: boolean;
}

/** When and where a point runs. A third coordinate tells apart the units of one site. */
export interface Slot {
  readonly time: number;
  readonly site: Point;
}

/** How a scheme lays out its copies of a kernel. Several points may then give one element. */
interface CopyLayout {
  readonly about: string;
  /** The index that counts the copies, if one does. */
  readonly index?: string;
  /** In place of the transform. */
  readonly slotOf?: (point: Point) => Slot;
  readonly outline?: Outline;
}

export interface FixedMapping extends SharedOptions {
  readonly kernel: Kernel;
  readonly transform: SpaceTime;
  readonly size: Extents;
  readonly pes?: readonly number[];
  readonly serial: boolean;
  /** An index along which a scheme sums. It lies across the lanes of a beat, and its points from `from` on work on the sums. */
  readonly checks?: { readonly index: string; readonly from: number };
  readonly copies?: CopyLayout;
}

const MAX_POINTS = 2 ** 21;
const MAX_ENTRY = 2 ** 16;

export function isTransform(mapping: unknown): mapping is Transform {
  return typeof mapping === 'object' && mapping !== null && ('schedule' in mapping || 'space' in mapping);
}

function requireRow(row: unknown, subject: string, { indices }: Kernel): number[] {
  if (!Array.isArray(row) || row.length !== indices.length) {
    throw misuse(`${subject} needs ${plural(indices.length, 'number')}, one for each of ${indices.join(', ')}.`);
  }
  return row.map((entry) => requireWhole(entry, `an entry of ${subject}`, -MAX_ENTRY, MAX_ENTRY) || 0);
}

function requireCausal(kernel: Kernel, schedule: readonly number[]): void {
  for (const { name, dependence } of kernel.streams) {
    if (!dependence || dot(schedule, dependence) >= 1) continue;
    throw misuse(
      `the schedule ${pointText(schedule)} gives stream ${name}, with the dependence ${pointText(dependence)}, ` +
        `${dot(schedule, dependence)} cycles from one point to the next. It needs at least 1.`,
    );
  }
}

/** What a kernel must meet at some sizes, whatever the transform. */
export function requireMappable(kernel: Kernel, size: Extents): void {
  const points = product(Object.values(size));
  if (points > MAX_POINTS) {
    throw misuse(`a transform may map at most ${MAX_POINTS} points, and ${quote(kernel.name)} has ${points}.`);
  }
  requireNoOverflow(kernel, size);
}

/** Checks all that needs no look at the points. The schedule finds those that collide. */
export function mapByTransform(given: Kernel, options: Transform): FixedMapping {
  const kernel = withStartsInCell(withNestedSums(given));
  requireOptions(options, ['schedule', 'space', 'size', 'pes', 'serial', 'computes', 'pipeline'], 'a transform');
  const { pes, serial = false, computes = kernel === given ? undefined : given } = options;
  if (computes) requireComputable(kernel, computes);
  const schedule = requireRow(options.schedule, 'the schedule', kernel);
  const rows: unknown = options.space;
  if (!Array.isArray(rows) || rows.length < 1 || rows.length > 2) {
    throw misuse('the space needs one row, for a line of PEs, or two, for a plane.');
  }
  const space = rows.map((row) => requireRow(row, 'a row of the space', kernel));
  if (pes !== undefined && (!Array.isArray(pes) || pes.length !== space.length)) {
    throw misuse(`pes needs ${plural(space.length, 'number')}, one for each row of the space.`);
  }
  for (const most of pes ?? []) requireWhole(most, 'a number of PEs', 1);

  requireOptions(options.size, kernel.indices, 'the size');
  const size = keyed(kernel.indices, (index) => requireWhole(own(options.size, index), `the size of ${index}`, 1));
  requireMappable(given, size);
  requireCausal(kernel, schedule);
  return { kernel, transform: { schedule, space }, size, pes, serial, computes, pipeline: pipelineOf(kernel, options) };
}
