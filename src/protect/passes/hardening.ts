import type { Hardening } from '../../array/index.js';
import { parameter } from '../../base/index.js';
import { forAnyFlip, type Blueprint, type Guarantee, type Protection } from '../../design/index.js';
import { anyOf, bool, type Monitor } from '../../hdl/index.js';
import { Hamming } from '../codes/hamming.js';
import { storedParity } from '../codes/parity.js';
import { lockstep } from './lockstep.js';
import { withVotedOutputs, withVotedState } from './voted.js';

export const MONITOR_PARAMETER = parameter.flag({
  default: false,
  about: 'Adds counters of faults, the location of the last, and an input that fires each checker',
});

export function detection(monitor: Monitor): Hardening {
  return {
    monitor,
    // A flip in a bare latch is at worst a false alarm. One in a counter would go unseen, so those run in lockstep.
    status: (status) => (monitor.on ? lockstep(status, monitor) : status),
    logic: (module, location) => lockstep(module, monitor, location),
    datapath: (module) => lockstep(module, monitor),
    code: storedParity,
    report: (m, checker, { failed }) => monitor.check(m, checker, failed),
  };
}

/** A core that corrects may not raise even a false alarm. So its status is triplicated, and a failure has no register. */
export function correction(monitor: Monitor): Hardening {
  return {
    monitor,
    status: (status) => withVotedState(status, monitor),
    logic: (module, location) => withVotedState(module, monitor, location),
    datapath: (module) => withVotedOutputs(module, monitor),
    code: (type) => new Hamming(type),
    report: (m, checker, { fixed, failed, located = {} }) => {
      const found = { ...located, [checker]: anyOf([...fixed, monitor.test(m, checker)]) };
      for (const [location, raised] of Object.entries(monitor.on ? found : { [checker]: anyOf(Object.values(found)) }))
        monitor.raise(
          m,
          'corrected',
          location,
          m.register(`${location}_corrected`, bool, { role: 'checker' }).set(raised),
        );
      monitor.raise(m, 'fault', checker, anyOf([...failed, monitor.test(m, `${checker}_failure`)]));
    },
  };
}

/** A core that detects, as does all that is later put around it. */
export function detecting(
  blueprint: Blueprint,
  monitor: Monitor,
  guarantee: Guarantee = forAnyFlip('detects'),
): Protection {
  return { blueprint: { ...blueprint, hardening: detection(monitor) }, guarantee };
}

export function correcting(
  blueprint: Blueprint,
  monitor: Monitor,
  guarantee: Guarantee = forAnyFlip('corrects'),
): Protection {
  return { blueprint: { ...blueprint, hardening: correction(monitor) }, guarantee };
}
