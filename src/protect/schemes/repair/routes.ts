import { at, count } from '../../../base/index.js';
import { bitsFor, gated, LOW, runningOf, select, type Bit, type Builder, type Value } from '../../../hdl/index.js';
import type { Part } from '../../../hdl/signals/index.js';
import { canDegrade, type Fabric } from './fabric.js';
import { DEGRADED, REPAIR, routeWire } from './signals.js';

/** Level i of the network moves a value past 2^i dead columns. */
function levelsOf({ columns, passJobs }: Fabric): number[] {
  return count(bitsFor(columns - passJobs + 1));
}

/** For each level, the places that take their value from further up. Taken lowest first, no two values ever meet. */
export function settleRoutes(m: Builder, fabric: Fabric, dead: Value): Value[] {
  const state = m.group('For each level of the network, the places that take their value from further up.');
  let [live, gaps] = [dead.not(), dead.shl(1).wrap(dead.type)];
  return levelsOf(fabric).map((level) => {
    const odd = runningOf(gaps, 'xor').named(`odd_gaps_${level}`);
    const moving = odd.and(live).named(`moving_${level}`);
    const arriving = moving.bits(fabric.columns - 1, 2 ** level);
    [live, gaps] = [live.xor(moving).or(arriving), gaps.and(odd.not())];
    const route = state.register(`route_${level}`, arriving.type).set(arriving);
    m.drive(routeWire(fabric, level), route);
    return route;
  });
}

/** The control's choice of a slot for each job. */
export interface Routing {
  route(level: number): Value;
  /** Each job runs in the next slot, and the last in the first. */
  rotated(): Bit;
  /** Only the jobs of one pass run. */
  halved(): Bit;
}

export function routingAt(m: Part, fabric: Fabric): Routing {
  return {
    route: (level) => m.read(routeWire(fabric, level)),
    rotated: () => m.read(REPAIR.rotated),
    halved: () => (canDegrade(fabric) ? m.read(DEGRADED) : LOW),
  };
}

/** Gives each healthy column the value of its slot. A dead one gets a neighbour's. */
export function toColumns(fabric: Fabric, routing: Routing, slots: readonly Value[], idle: Value): Value[] {
  return levelsOf(fabric).reduceRight(
    (values, level) =>
      values.map((value, place) => {
        const from = place - 2 ** level;
        return from < 0 ? value : select(routing.route(level).bit(from), at(values, from), value);
      }),
    count(fabric.columns).map((slot) => slots[slot] ?? idle),
  );
}

function toSlots(fabric: Fabric, routing: Routing, columns: readonly Value[]): readonly Value[] {
  return levelsOf(fabric).reduce(
    (values, level) =>
      values.map((value, place) => {
        const further = values[place + 2 ** level];
        return further ? select(routing.route(level).bit(place), further, value) : value;
      }),
    columns,
  );
}

/** Rotates the jobs' values by one. */
export function ofNextJob({ jobs, passJobs }: Fabric, routing: Routing, values: readonly Value[]): Value[] {
  return count(jobs).map((job) => {
    const next = at(values, (job + 1) % jobs);
    return job === passJobs - 1 ? select(routing.halved(), at(values, 0), next) : next;
  });
}

export function dealt(fabric: Fabric, routing: Routing, jobs: readonly Value[], idle: Value): Value[] {
  const last = select(routing.halved(), at(jobs, fabric.passJobs - 1), at(jobs, fabric.jobs - 1));
  const slots = jobs.map((job, slot) => select(routing.rotated(), jobs[slot - 1] ?? last, job));
  return toColumns(fabric, routing, slots, idle);
}

/** Undoes `dealt`. A job that does not run gives zero. */
export function gathered(fabric: Fabric, routing: Routing, columns: readonly Value[]): Value[] {
  const slots = toSlots(fabric, routing, columns);
  return ofNextJob(fabric, routing, slots).map((next, job) => {
    const result = select(routing.rotated(), next, at(slots, job));
    return job < fabric.passJobs ? result : gated(result, routing.halved().not());
  });
}
