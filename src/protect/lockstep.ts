import type { Monitor } from '../array/alarms.js';
import { at, get, own } from '../base/collections.js';
import type { Dictionary } from '../base/collections.js';
import { Builder, module } from '../hdl/builder.js';
import { anyOf, gated } from '../hdl/logic.js';
import { preserved, typesOf } from '../hdl/module.js';
import type { Module, Port } from '../hdl/module.js';
import { linkByKey } from '../hdl/parts.js';
import { bool, MAX_WIDTH, uint } from '../hdl/type.js';
import { concat } from '../hdl/value.js';
import type { Value } from '../hdl/value.js';
import { twoRailAlarm } from './two-rail.js';

function comparator(name: string, width: number): Module {
  const inputs = { primary: uint(width), replica: uint(width) };
  const about = 'Raises an alarm when two copies differ, through a tree of two-rail cells.';
  return module(
    name,
    inputs,
    ({ primary, replica }, m) => ({ alarm: twoRailAlarm(m, { zero: primary, one: replica.not() }) }),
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
 */
export function lockstep(
  original: Module,
  monitor: Monitor,
  location: string,
  qualifiers: Dictionary<string> = {},
): Module {
  const { name } = original;
  const m = new Builder(`${name}_pair`, { about: `Two copies of ${name} in lockstep.` });
  const inputs = m.inputs(typesOf(original.inputs));
  const copy = preserved(original);
  const primary = linkByKey(m.instance('primary', copy), copy, inputs);
  const replica = linkByKey(m.instance('replica', copy), copy, inputs);

  const test = monitor.test(m, location);
  const alarms = intoVectors(original.outputs).map((ports) => {
    const observed = (outputs: Dictionary<Value>): Value =>
      concat(
        ports.map(({ key, type }) => {
          const [value, qualifier] = [get(outputs, key).as(uint(type.width)), own(qualifiers, key)];
          return qualifier === undefined ? value : gated(value, get(outputs, qualifier).as(bool));
        }),
      );
    const compared = { primary: observed(primary), replica: observed(replica).xor(test) };
    const checker = preserved(comparator(`${name}_comparator`, compared.primary.type.width));
    return get(m.instance('comparator', checker).link(compared).outputs, 'alarm').as(bool);
  });
  const key = monitor.key('fault', location);
  const inner = own(primary, key)?.as(bool);
  return m.finish({ ...primary, [key]: anyOf(inner ? [inner, ...alarms] : alarms) });
}
