import { at, count } from '../../base/collections.js';
import type { Dictionary } from '../../base/collections.js';
import type { Part } from '../../hdl/assemble.js';
import type { Builder } from '../../hdl/builder.js';
import { gated, LOW, runningOf } from '../../hdl/logic.js';
import { bitsFor, uint } from '../../hdl/type.js';
import { select } from '../../hdl/value.js';
import type { Bit, Value } from '../../hdl/value.js';
import { canDegrade } from './fabric.js';
import type { Fabric } from './fabric.js';

/** Level i of the network moves a value past 2^i dead columns. */
function levelsOf({ columns, passJobs }: Fabric): number[] {
  return count(bitsFor(columns - passJobs + 1));
}

/** For each level, the places that take their value from further up. Taken lowest first, no two values ever meet. */
export function settleRoutes(m: Builder, fabric: Fabric, dead: Value): Dictionary<Value> {
  let [live, gaps] = [dead.not(), dead.shl(1).wrap(dead.type)];
  const routes = levelsOf(fabric).map((level): [string, Value] => {
    const odd = runningOf(gaps, 'xor').named(`odd_gaps_${level}`);
    const moving = odd.and(live).named(`moving_${level}`);
    const arriving = moving.bits(fabric.columns - 1, 2 ** level);
    [live, gaps] = [live.xor(moving).or(arriving), gaps.and(odd.not())];
    return [`route_${level}`, m.register(`route_${level}`, arriving.type).set(arriving)];
  });
  return Object.fromEntries(routes);
}

/** Where the control has the jobs run. */
export interface Setting {
  route(level: number): Value;
  /** Each job runs in the next slot, and the last in the first. */
  rotated(): Bit;
  /** Only the jobs of one pass run. */
  halved(): Bit;
}

export function settingAt(m: Part, fabric: Fabric): Setting {
  return {
    route: (level) => m.read(`route_${level}`, uint(fabric.columns - 2 ** level)),
    rotated: () => m.flag('rotated'),
    halved: () => (canDegrade(fabric) ? m.flag('degraded') : LOW),
  };
}

/** Gives each healthy column the value of its slot. A dead one gets a neighbour's. */
export function toColumns(fabric: Fabric, setting: Setting, slots: readonly Value[], idle: Value): Value[] {
  return levelsOf(fabric).reduceRight(
    (values, level) =>
      values.map((value, place) => {
        const from = place - 2 ** level;
        return from < 0 ? value : select(setting.route(level).bit(from), at(values, from), value);
      }),
    count(fabric.columns).map((slot) => slots[slot] ?? idle),
  );
}

function toSlots(fabric: Fabric, setting: Setting, columns: readonly Value[]): readonly Value[] {
  return levelsOf(fabric).reduce(
    (values, level) =>
      values.map((value, place) => {
        const further = values[place + 2 ** level];
        return further ? select(setting.route(level).bit(place), further, value) : value;
      }),
    columns,
  );
}

/** For each job, what the next one in the ring has. */
export function ofNextJob({ jobs, passJobs }: Fabric, setting: Setting, values: readonly Value[]): Value[] {
  return count(jobs).map((job) => {
    const next = at(values, (job + 1) % jobs);
    return job === passJobs - 1 ? select(setting.halved(), at(values, 0), next) : next;
  });
}

export function dealt(fabric: Fabric, setting: Setting, jobs: readonly Value[], idle: Value): Value[] {
  const last = select(setting.halved(), at(jobs, fabric.passJobs - 1), at(jobs, fabric.jobs - 1));
  const slots = jobs.map((job, slot) => select(setting.rotated(), jobs[slot - 1] ?? last, job));
  return toColumns(fabric, setting, slots, idle);
}

/** Undoes `dealt`. A job that does not run gives zero. */
export function gathered(fabric: Fabric, setting: Setting, columns: readonly Value[]): Value[] {
  const slots = toSlots(fabric, setting, columns);
  return ofNextJob(fabric, setting, slots).map((next, job) => {
    const result = select(setting.rotated(), next, at(slots, job));
    return job < fabric.passJobs ? result : gated(result, setting.halved().not());
  });
}
