// All that the rest of the code may know of the mappers. The linter forbids any other way in.
export { MAX_CELLS, requireKernel } from './common.js';
export type { SpaceTime } from './common.js';
export { costModel, costOf } from './explore/cost.js';
export type { Cost } from './explore/cost.js';
export { enumerate } from './explore/enumerate.js';
export type { Filters } from './explore/enumerate.js';
export { Surveyor } from './explore/shape.js';
export type { Shape } from './explore/shape.js';
export { bandsOf } from './factorisation/bands.js';
export type { Bands } from './factorisation/bands.js';
export { UNCODED } from './factorisation/column-code.js';
export type { ColumnCode } from './factorisation/column-code.js';
export { ColumnPart } from './factorisation/column-part.js';
export { stepLine, timeInLine } from './factorisation/line.js';
export { START, columnCycles, mapSteps, passCycles, planSteps } from './factorisation/plan.js';
export type { StepLayout, StepMapping, StepPlan } from './factorisation/plan.js';
export { stepPlane } from './factorisation/plane.js';
export { operandOf } from './factorisation/rounder.js';
export { EDGES } from './factorisation/step-array.js';
export type { StepArray } from './factorisation/step-array.js';
export { entering, leaving, projectedArray, projectedLine } from './projection/array.js';
export { DEFAULT_DEPTH, mapByProjection, orient } from './projection/projection.js';
export type { Projected, Projection } from './projection/projection.js';
export { requireStreamable } from './projection/streamable.js';
export {
  cellAt,
  goesByRows,
  holdsAny,
  inletOf,
  isBroadcast,
  isBuilt,
  isHeld,
  laneCells,
  laneInlets,
  longestExtents,
  resultStage,
  topologyOf,
} from './projection/topology.js';
export type { Cell, Topology } from './projection/topology.js';
export { scheduledArray } from './schedule/array.js';
export { scheduledLine } from './schedule/line.js';
export { slotUnder } from './schedule/placement.js';
export type { Transfer } from './schedule/routes.js';
export { scheduleOf, withLateResults } from './schedule/schedule.js';
export type { Exchange, Schedule } from './schedule/schedule.js';
export { isTransform, mapByTransform, requireMappable } from './schedule/transform.js';
export type { FixedMapping, Slot, Transform } from './schedule/transform.js';
