import type { Monitor } from '../array/alarms.js';
import { at, get, own } from '../base/collections.js';
import type { Dictionary } from '../base/collections.js';
import { registered, twoRailTree } from '../checkers/two-rail.js';
import { Builder, module } from '../hdl/builder.js';
import { gated } from '../hdl/logic.js';
import { preserved, typesOf } from '../hdl/module.js';
import type { Module, Port } from '../hdl/module.js';
import { linkByKey } from '../hdl/parts.js';
import { packRails } from '../hdl/rails.js';
import type { Rails } from '../hdl/rails.js';
import { mergeReports, RAILS } from '../hdl/reports.js';
import type { Report } from '../hdl/reports.js';
import { bool, MAX_WIDTH, uint } from '../hdl/type.js';
import { concat } from '../hdl/value.js';
import type { Value } from '../hdl/value.js';

// At most five registers in the widest tree, which keeps an alarm within the 8 cycles that a guarantee allows.
const LEVELS_PER_STAGE = 4;

function comparator(name: string, width: number): Module {
  const inputs = { primary: uint(width), replica: uint(width) };
  const about = 'A pipelined tree of two-rail cells. Its rails differ while two copies agree.';
  return module(
    name,
    inputs,
    ({ primary, replica }, m) => {
      const verdict = twoRailTree({ zero: primary, one: replica.not() }, (rails, level) =>
        level % LEVELS_PER_STAGE === 0 ? registered(m, `level_${level}`, rails) : rails,
      );
      return { ...registered(m, 'verdict', verdict) };
    },
    { role: 'checker', about },
  );
}

/** Groups ports so that each group fits one vector. */
function intoVectors(ports: readonly Port[]): Port[][] {
  const groups: Port[][] = [];
  let room = 0;
  for (const port of ports) {
    if (port.type.width > room) {
      groups.push([]);
      room = MAX_WIDTH;
    }
    at(groups, groups.length - 1).push(port);
    room -= port.type.width;
  }
  return groups;
}

/**
 * Two copies of a module behind its own ports, with a fault alarm. The primary drives the outputs. One that has a
 * qualifier is compared only while that is high, since before then it holds whatever each copy powered up with.
 * `withRails` hands on the comparator's rails beside the alarm.
 */
export function lockstep(
  original: Module,
  monitor: Monitor,
  location: string,
  qualifiers: Dictionary<string> = {},
  { withRails = false } = {},
): Module {
  const { name } = original;
  const m = new Builder(`${name}_pair`, { about: `Two copies of ${name} in lockstep.` });
  const inputs = m.inputs(typesOf(original.inputs));
  const copy = preserved(original);
  const primary = linkByKey(m.instance('primary', copy), copy, inputs);
  const replica = linkByKey(m.instance('replica', copy), copy, inputs);

  const test = monitor.test(m, location);
  const verdicts = intoVectors(original.outputs).map((ports): Rails => {
    const observed = (outputs: Dictionary<Value>): Value =>
      concat(
        ports.map(({ key, type }) => {
          const [value, qualifier] = [get(outputs, key).as(uint(type.width)), own(qualifiers, key)];
          return qualifier === undefined ? value : gated(value, get(outputs, qualifier).as(bool));
        }),
      );
    const compared = { primary: observed(primary), replica: observed(replica).xor(test) };
    const checker = preserved(comparator(`${name}_comparator`, compared.primary.type.width));
    const { outputs } = m.instance('comparator', checker).link(compared);
    return { zero: get(outputs, 'zero').as(bool), one: get(outputs, 'one').as(bool) };
  });
  const reports = verdicts.flatMap((rails): Report[] => [
    [monitor.key('fault', location), rails.zero.eq(rails.one)],
    ...(withRails ? [[RAILS, packRails(rails)] as const] : []),
  ]);
  return m.finish(mergeReports([...Object.entries(primary), ...reports]));
}
