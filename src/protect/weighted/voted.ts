import type { Monitor } from '../../array/alarms.js';
import { at, get, own } from '../../base/collections.js';
import type { Dictionary } from '../../base/collections.js';
import { Builder } from '../../hdl/builder.js';
import { anyOf, HIGH } from '../../hdl/logic.js';
import { preserved, typesOf } from '../../hdl/module.js';
import type { Module } from '../../hdl/module.js';
import { linkByKey } from '../../hdl/parts.js';
import { bool } from '../../hdl/type.js';
import type { Value } from '../../hdl/value.js';
import { majority } from '../verdict.js';

/**
 * Three copies of a module, with a vote on its outputs alone. That is enough where each job starts the state afresh, so
 * that an upset heals by itself. An output that has a qualifier is compared only while that is high.
 */
export function voted(original: Module, monitor: Monitor, qualifiers: Dictionary<string>): Module {
  const { name } = original;
  const m = new Builder(`${name}_trio`, { about: `Three copies of ${name}, and their vote.` });
  const [inputs, copy] = [m.inputs(typesOf(original.inputs)), preserved(original)];
  const copies = ['x', 'y', 'z'].map((label) => linkByKey(m.instance(`copy_${label}`, copy), copy, inputs));
  const offers = (key: string): Value[] => copies.map((outputs) => get(outputs, key));
  const outputs = Object.fromEntries(original.outputs.map(({ key }) => [key, majority(offers(key))]));
  const outvoted = original.outputs.map(({ key }) => {
    const [first, qualifier] = [at(offers(key), 0), own(qualifiers, key)];
    const differs = anyOf(offers(key).map((offer) => offer.ne(first)));
    return differs.and(qualifier === undefined ? HIGH : get(outputs, qualifier).as(bool));
  });
  const corrected = m.register('outvoted', bool, { role: 'checker' }).set(anyOf([...outvoted, monitor.test(m, name)]));
  return m.finish({ ...outputs, [monitor.key('corrected', name)]: corrected });
}
