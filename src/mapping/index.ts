// All that the rest of the code may know of the mappers. The linter forbids any other way in.
export { MAX_CELLS, requireKernel, type SpaceTime } from './common.js';
export { costModel, costOf, type Cost } from './explore/cost.js';
export { enumerate, type Filters } from './explore/enumerate.js';
export { Surveyor, type Shape } from './explore/shape.js';
export { bandsOf, type Bands } from './factorisation/bands.js';
export { UNCODED, type ColumnCode } from './factorisation/column-code.js';
export { ColumnPart } from './factorisation/column-part.js';
export { stepLine, timeInLine } from './factorisation/line.js';
export { START, columnCycles, mapSteps, passCycles, planSteps } from './factorisation/plan.js';
export type { StepLayout, StepMapping, StepPlan } from './factorisation/plan.js';
export { stepPlane } from './factorisation/plane.js';
export { operandOf } from './factorisation/rounder.js';
export { EDGES, type StepArray } from './factorisation/step-array.js';
export { entering, leaving, projectedArray, projectedLine } from './projection/array.js';
export { gatheringOf, mayGather, mustGather, projectedIndices, type Gathering } from './projection/gathering.js';
export { DEFAULT_DEPTH, mapByProjection, orient, type Projected, type Projection } from './projection/projection.js';
export { requireStreamable } from './projection/streamable.js';
export {
  cellAt,
  goesByRows,
  delayed,
  holdsAny,
  inletOf,
  isBroadcast,
  isBuilt,
  isHeld,
  laneCells,
  laneInlets,
  longestExtents,
  loadStages,
  resultStage,
  rowPace,
  topologyOf,
} from './projection/topology.js';
export type { Cell, Topology } from './projection/topology.js';
export { scheduledArray } from './schedule/array.js';
export { scheduledLine } from './schedule/line.js';
export { slotUnder } from './schedule/placement.js';
export type { Transfer } from './schedule/routes.js';
export { scheduleOf, withLateResults, type Exchange, type Schedule } from './schedule/schedule.js';
export { isTransform, mapByTransform, requireMappable } from './schedule/transform.js';
export type { FixedMapping, Slot, Transform } from './schedule/transform.js';
