import type { Pause } from '../../array/shell/control.js';
import type { Part } from '../../hdl/assemble.js';
import { bool, uint } from '../../hdl/type.js';
import { select } from '../../hdl/value.js';

const SKIP = uint(8);

/**
 * A token is an empty stage ahead of a beat. `test_skip` beats go without one between those that have one, or all do if
 * it is 255, and `test_request` asks for one before the next. Both are registered, so that they reach no other port.
 */
export function tokensBefore(stages: number): (m: Part) => Pause {
  return (m) => {
    const skip = m.register('skip', SKIP).set(m.read('test_skip', SKIP));
    const [skipped, requested] = [m.register('skipped', SKIP), m.register('requested', bool)];
    const due = requested.or(skip.all().not().and(skipped.ge(skip))).named('token_due');
    return {
      stages,
      due,
      close: (take) => {
        skipped.set(select(due, 0, skipped.add(skipped.all().not()).wrap(SKIP)), { when: take });
        requested.set(m.flag('test_request').or(requested.and(take.not())));
      },
    };
  };
}
