import type { Event, Monitor } from '../../array/alarms.js';
import type { Decoded } from '../../array/hardening.js';
import { count, get } from '../../base/collections.js';
import type { Dictionary } from '../../base/collections.js';
import type { Builder } from '../../hdl/builder.js';
import { anyOf } from '../../hdl/logic.js';
import { bool } from '../../hdl/type.js';
import type { Bit, Value } from '../../hdl/value.js';

/** What comes of repeating one PE's operation in one cycle. */
export type Finding = Omit<Decoded, 'value'>;

const CHECKER = 'repeats';
// Findings under one register, which keeps the path from a cell to it short.
const GROUP = 4;

export function differ(results: Dictionary<Value>, repeated: Dictionary<Value>): Bit {
  return anyOf(Object.entries(results).map(([stream, value]) => value.ne(get(repeated, stream))));
}

export function alarmsOf(
  m: Builder,
  findings: readonly Finding[],
  votes: boolean,
  monitor: Monitor,
): Dictionary<Value> {
  const stored = (name: string, bit: Bit): Bit => m.register(name, bool, { role: 'checker' }).set(bit);
  const alarm = (event: Event, kind: keyof Finding, isTested: boolean): [string, Value] => {
    const bits = findings.map((finding) => finding[kind]).filter(({ node }) => node.kind !== 'constant');
    const groups = count(Math.ceil(bits.length / GROUP)).map((group) =>
      stored(`${kind}_${group}`, anyOf(bits.slice(group * GROUP, (group + 1) * GROUP))),
    );
    return [
      monitor.key(event, CHECKER),
      stored(kind, anyOf([...groups, ...(isTested ? [monitor.test(m, CHECKER)] : [])])),
    ];
  };
  return Object.fromEntries([alarm('fault', 'failed', !votes), ...(votes ? [alarm('corrected', 'fixed', true)] : [])]);
}
