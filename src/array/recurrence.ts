import { own } from '../base/collections.js';
import type { Kernel } from '../kernel/kernel.js';
import type { Extents } from '../kernel/tensor.js';
import type { Blueprint } from './blueprint.js';
import type { SpaceTime } from './common.js';

/** The kernel that a design computes, with an extent for every index. */
export interface Recurrence {
  readonly kernel: Kernel;
  readonly size: Extents;
  /** The design's own, unless that maps another kernel. */
  readonly transform?: SpaceTime;
}

/** Absent for a circuit or a factorisation. */
export function recurrenceOf({ protocol, plan, timetable, steps }: Blueprint): Recurrence | undefined {
  if (protocol.kind !== 'streams' || steps) return undefined;
  const { kernel, layout } = protocol;
  const [mapping, depth] = [plan?.mapping ?? timetable?.mapping, plan?.mapping.depth ?? plan?.rows ?? 1];
  const size = Object.fromEntries(kernel.indices.map((index) => [index, own(layout.size, index) ?? depth]));
  return { kernel, size, transform: mapping?.computes ? undefined : mapping?.transform };
}

/** Why a design cannot be given another array without losing something that was asked for, if it cannot. */
export function objectionToRemapping({ plan }: Blueprint): string | undefined {
  const isTied = plan && (plan.mapping.keep || plan.mapping.pipeline > 0);
  return isTied ? 'keep and pipeline are for a projection, and would be lost once every extent is fixed' : undefined;
}
