import type { Hardening, SystolicArray } from '../array/index.js';
import type { Extents, Kernel } from '../kernel/index.js';
import type { ColumnCode, Schedule, SpaceTime, StepPlan, Topology } from '../mapping/index.js';
import type { Shell } from '../shell/index.js';
import type { Arrays, Assembly, Blueprint, StreamBlueprint } from './blueprint.js';
import { capability, type Refusal, type Requirement } from './capability.js';
import type { Protection } from './scheme.js';

const NO_RECURRENCE = 'it is no uniform recurrence';

/** Any design meets this. */
export const anyDesign: Requirement<Blueprint> = (blueprint) => blueprint;

/** It works on packets, so that its PEs are free between jobs. */
export const worksInJobs: Requirement<StreamBlueprint> = (blueprint) => {
  const { protocol } = blueprint;
  return protocol.kind === 'streams' ? { ...blueprint, protocol } : 'it is a circuit, and does not work in jobs';
};

/** It has an array. */
export const ARRAY = capability<{
  /** For the header, and for a picture's title. */
  readonly summary: string;
  readonly mapping: string;
  readonly arrays: Arrays;
  /** The index by which the picture of the schedule is coloured, if not the one that results build up along. */
  readonly colouredBy?: string;
  /** Its PEs, what each takes to generate, and its skew registers, which take 1. */
  readonly bulk?: () => Readonly<Record<'pes' | 'perPe' | 'skew', number>>;
}>('it is a circuit, and has no array');

/** The kernel that a design computes, with an extent for every index. */
export interface Recurrence {
  readonly kernel: Kernel;
  readonly size: Extents;
  readonly pipeline: number;
  /** The design's own, unless that maps another kernel. */
  readonly transform?: SpaceTime;
  readonly isPartitioned: boolean;
  /** Why it cannot be given another array without losing something that was asked for, if it cannot. */
  readonly objection?: Refusal;
}

/** Its PEs are the cells of a kernel, whose points can be placed in another way. */
export const RECURRENCE = capability<Recurrence>(NO_RECURRENCE);

/** It is one pipeline with its PEs on a grid, so columns can be put beside it. */
export const ON_GRID = capability<Topology>(NO_RECURRENCE);

/** The same, if each column has PEs of its own and the pipeline can stall. A scheme can then put gaps between its beats. */
export const CAN_PAUSE = capability<Topology>(NO_RECURRENCE);

/** All that happens in a job is known, cycle by cycle. So its idle slots can be used, and its domain extended. */
export const FIXED_SCHEDULE = capability<Schedule>(NO_RECURRENCE);

/** Its PEs can be of one variant, in a line that every value passes in the same direction. */
export const ONE_WAY_LINE = capability<{
  readonly line: SystolicArray;
  /** The design around another array with the same lanes, whose results come `lag` cycles later. */
  readonly around: (lag: number, arrays: Arrays, engine: Assembly<Shell>) => StreamBlueprint;
}>(`${NO_RECURRENCE}, so it has no line of like cells`);

/** Its PEs pass on whole columns of a matrix, which can carry a code. */
export const COLUMNS = capability<{
  readonly plan: StepPlan;
  readonly coded: (code: ColumnCode, hardening: Hardening) => StreamBlueprint;
}>('it is no factorisation');

/** It is built around another design. A scheme protects that one, and `around` then covers the rest. */
export const ENCLOSURE = capability<{
  readonly inner: Blueprint;
  readonly around: (protection: Protection) => Protection | Refusal;
  /** Why it takes no other mapping, to follow its name. */
  readonly objection: string;
  /** Set if a scheme for any design may take the whole in place of the inner one. */
  readonly mayBeCopied?: boolean;
}>('it is built around no other design');

/** It can be built again on fewer PEs: at most so many along each axis. */
export const PARTITION = capability<(pes: readonly number[]) => Blueprint>('its packets may have any length');
