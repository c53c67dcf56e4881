import { mergeAlarms } from '../array/alarms.js';
import type { Monitor } from '../array/alarms.js';
import type { Findings } from '../array/hardening.js';
import { mapValues } from '../base/collections.js';
import type { Dictionary } from '../base/collections.js';
import type { Builder } from '../hdl/builder.js';
import { anyOf } from '../hdl/logic.js';
import { bool } from '../hdl/type.js';
import type { Bit } from '../hdl/value.js';

/** A checker's alarms. That for a failure has no register, since a flip in one would be a false alarm. */
export function report(
  m: Builder,
  monitor: Monitor,
  checker: string,
  { fixed, failed, located = [] }: Findings,
): Dictionary<Bit> {
  const corrected = anyOf([...fixed, monitor.test(m, checker)]);
  const corrections = mergeAlarms([...located, [monitor.key('corrected', checker), corrected]]);
  return {
    ...mapValues(corrections, (raised, key) => m.register(key, bool, { role: 'checker' }).set(raised)),
    [monitor.key('fault', checker)]: anyOf([...failed, monitor.test(m, `${checker}_failure`)]),
  };
}
