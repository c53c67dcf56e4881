import { get, own } from '../base/collections.js';
import type { Dictionary } from '../base/collections.js';
import { Builder, module } from '../hdl/builder.js';
import { LOW } from '../hdl/logic.js';
import { preserved } from '../hdl/module.js';
import type { Module } from '../hdl/module.js';
import { linkByKey } from '../hdl/parts.js';
import { packRails, PAIR, twoRailCell, unpackRails } from '../hdl/rails.js';
import { ALARM, RAILS } from '../hdl/reports.js';
import { bool, uint } from '../hdl/type.js';
import { concat, select } from '../hdl/value.js';
import type { Bit, Value } from '../hdl/value.js';
import { parseAlarm } from './alarms.js';

/** Each rail keeps the alarms for itself, so that no one wire can hide them from both. */
function rail(name: string, alarms: number, start: 0 | 1): Module {
  const about = 'One rail of error_rails. It toggles in each cycle, and is low from an alarm until that is cleared.';
  const inputs = { alarms: uint(alarms), clear: bool };
  return preserved(
    module(
      name,
      inputs,
      ({ alarms: raised, clear }, m) => {
        const [phase, kept] = [m.register('phase', bool, { reset: start }), m.register('kept', bool)];
        phase.set(select(clear, start, phase.not()));
        kept.set(raised.any().or(kept.and(clear.not())));
        return { rail: phase.and(kept.not()) };
      },
      { role: 'status', about },
    ),
  );
}

function railsModule(alarms: number, hasVerdict: boolean): Module {
  const m = new Builder('rails', { role: 'status', about: 'Brings error out on two rails.' });
  const inputs = m.inputs({ alarms: uint(alarms), clear: bool });
  const railOf = (name: string, start: 0 | 1): Bit => {
    const part = rail(`rail_${name}`, alarms, start);
    return get(linkByKey(m.instance(name, part), part, inputs), 'rail').as(bool);
  };
  const kept = { zero: railOf('zero', 0), one: railOf('one', 1) };
  if (!hasVerdict) return m.finish({ rails: packRails(kept) });
  const verdict = m.register('verdict', PAIR, { reset: 0b10, role: 'checker' }).set(m.input('verdict', PAIR));
  return m.finish({ rails: packRails(twoRailCell(kept, unpackRails(verdict))) });
}

/** From a core's reports, a pair that is valid while `error` is low. Checkers' own rails join it as they are. */
export function errorRails(m: Builder, reports: Dictionary<Value>, clear: Value): Value {
  const isError = (key: string): boolean => key.startsWith(ALARM) && parseAlarm(key).event !== 'corrected';
  const alarms = Object.entries(reports).flatMap(([key, raised]) => (isError(key) ? raised : []));
  const verdict = own(reports, RAILS);
  const inputs = { alarms: concat(alarms.length > 0 ? alarms : [LOW]), clear, ...(verdict && { verdict }) };
  const part = railsModule(inputs.alarms.type.width, verdict !== undefined);
  return get(linkByKey(m.instance('rails', part), part, inputs), 'rails');
}
