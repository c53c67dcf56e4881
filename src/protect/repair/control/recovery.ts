import type { Monitor } from '../../../array/alarms.js';
import { count, get } from '../../../base/collections.js';
import type { Dictionary } from '../../../base/collections.js';
import type { Part } from '../../../hdl/assemble.js';
import { anyOf, gated, LOW, onesIn } from '../../../hdl/logic.js';
import { bool, uint } from '../../../hdl/type.js';
import { concat, select } from '../../../hdl/value.js';
import type { Bit, Value } from '../../../hdl/value.js';
import { FAULT_MAP, offeredMap } from '../../fault-map.js';
import { canDegrade, RESTART_CYCLES } from '../fabric.js';
import type { Fabric } from '../fabric.js';
import { FLUSH } from '../keys.js';
import { ofNextJob, settleRoutes, toColumns } from '../routes.js';
import type { Setting } from '../routes.js';
import type { Exit } from './exit.js';
import type { Mode } from './issue.js';

interface Recovery extends Mode {
  /** The jobs run in other slots, only to be compared with a beat that was wrong. */
  readonly probing: Bit;
  close(exit: Exit, isIdle: Bit): Dictionary<Value>;
}

function bitsOf(vector: Value): Bit[] {
  return count(vector.type.width).map((bit) => vector.bit(bit));
}

/**
 * Jou and Abraham's rule. A broken slot spoilt its own job before, and now perhaps the job before that one. So of the
 * jobs that differ, it had the last. Trying bypasses would not do: other operands can hide a fault, and clear its column.
 */
function blamedByRotation(fabric: Fabric, setting: Setting, differs: Value): Value {
  return differs.and(concat(ofNextJob(fabric, setting, bitsOf(differs))).not());
}

/** A wrong operand goes on to later columns, and never back. */
function firstOf(spoilt: Value): Value {
  return spoilt.and(spoilt.sub(1).wrap(spoilt.type).not());
}

/** Retries a beat that fails. If it fails again, finds its column and does without that. */
export function recovery(m: Part, fabric: Fabric, monitor: Monitor): Recovery {
  const { columns, jobs, passJobs } = fabric;
  const flag = (name: string): ReturnType<typeof m.register<1>> => m.register(name, bool);
  const [dead, restart] = [m.register('fault_map', uint(columns)), m.register('restart', uint(RESTART_CYCLES))];
  const losses = onesIn(dead).named('losses');
  const halved = canDegrade(fabric) ? flag('halved').set(losses.gt(columns - jobs)) : LOW;
  const [retrying, probing, accusing, baffled] = [flag('retrying'), flag('probing'), flag('accusing'), flag('baffled')];
  const givenUp = flag('given_up').set(baffled.or(losses.gt(columns - passJobs)));
  const flush = restart.bit(0).or(givenUp).named('flush');
  const routes = settleRoutes(m, fabric, dead);
  const setting: Setting = {
    route: (level) => get(routes, `route_${level}`),
    rotated: () => probing,
    halved: () => halved,
  };

  const close: Recovery['close'] = ({ shows, position, fails, delivers, retiring }, isIdle) => {
    const spoilt = fabric.spoilt ? m.read('spoilt_jobs', uint(jobs)) : LOW;
    const persists = fails.and(retrying).named('persists');
    const [isLocated, witnesses] = [persists.and(spoilt.any()), persists.and(spoilt.any().not())];
    const witnessed = m.register('witnessed', position.type).set(position, { when: witnesses });
    const compares = probing.and(shows).and(position.eq(witnessed)).named('compares');
    const byRotation = blamedByRotation(fabric, setting, m.read('differs', uint(jobs)));
    const suspects = m.register('suspects', uint(jobs));
    suspects.set(select(probing, byRotation, firstOf(spoilt)), { when: isLocated.or(compares) });
    const blamed = concat(toColumns(fabric, setting, bitsOf(suspects), LOW)).named('blamed');

    const { map, loads } = offeredMap(m, columns, isIdle.or(givenUp));
    retrying.set(fails, { when: anyOf([fails, delivers, accusing]) });
    probing.set(witnesses, { when: witnesses.or(compares) });
    accusing.set(isLocated.or(compares));
    dead.set(select(loads, map, dead.or(blamed)), { when: loads.or(accusing) });
    baffled.set(loads.not(), { when: loads.or(accusing.and(suspects.any().not())) });
    const restarts = anyOf([fails, compares, loads]);
    restart.set(select(restarts, 2 ** RESTART_CYCLES - 1, restart.shr(1)), { when: restarts.or(retiring.not()) });
    const located = monitor.on
      ? bitsOf(gated(blamed.and(dead.not()), accusing)).map((bit, column) => [
          monitor.key('corrected', `column_${column}`),
          bit,
        ])
      : [];
    return {
      ...routes,
      witnesses,
      rotated: probing,
      degraded: halved,
      [FLUSH]: flush,
      [FAULT_MAP.shown]: dead,
      ...(Object.fromEntries(located) as Dictionary<Value>),
      [monitor.key('corrected', 'retry')]: fails.and(retrying.not()),
      [monitor.key('fault', 'no_column_left')]: givenUp,
    };
  };
  return { flush, halved, probing, close };
}
