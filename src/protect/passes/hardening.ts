import type { Hardening } from '../../array/index.js';
import { parameter } from '../../base/index.js';
import { confirmed } from '../../checkers/index.js';
import { forAnyFlip, isRefusal } from '../../design/index.js';
import type { Blueprint, Guarantee, Protection, Refusal } from '../../design/index.js';
import { anyOf, bool } from '../../hdl/index.js';
import { Monitor } from '../../hdl/signals/index.js';
import { failureProbe, Hamming } from '../codes/hamming.js';
import { storedParity } from '../codes/parity.js';
import { lockstep } from './lockstep.js';
import { inThreeCopies, type Voting } from './voted.js';

export const MONITOR_PARAMETER = parameter.flag({
  default: false,
  about: 'Adds counters of faults, the location of the last, and an input that fires each checker',
});

type Effective = Hardening & Pick<Guarantee, 'effect'>;

export function detection(isMonitored: boolean): Effective {
  const monitor = new Monitor(isMonitored);
  return {
    effect: 'detects',
    monitor,
    // A flip in the error latch is at worst a false alarm. Only the monitor's counters need lockstep.
    status: (status) => (monitor.on ? lockstep(status, monitor) : status),
    logic: (module, location) => lockstep(module, monitor, location),
    datapath: (module) => lockstep(module, monitor),
    code: (type) => storedParity(type, monitor),
    report: (m, checker, { failed }) => monitor.check(m, checker, failed),
  };
}

/** A core that corrects may not raise even a false alarm. So its status is triplicated, and a failure is stored twice. */
export function correction(isMonitored: boolean, voting: Voting = 'all'): Effective {
  const monitor = new Monitor(isMonitored);
  return {
    effect: 'corrects',
    monitor,
    status: (status) => inThreeCopies(status, 'all', monitor),
    logic: (module, location) => inThreeCopies(module, voting, monitor, location),
    datapath: (module) => inThreeCopies(module, 'none', monitor),
    code: (type) => new Hamming(type, monitor),
    report: (m, checker, { fixed, failed, located = {} }) => {
      const found = { ...located, [checker]: anyOf([...fixed, monitor.probe(m, checker).direct]) };
      const merged = monitor.on ? found : { [checker]: anyOf(Object.values(found)) };
      for (const [place, raised] of Object.entries(merged))
        monitor.raise(m, 'corrected', place, m.register(`${place}_corrected`, bool, { role: 'checker' }).set(raised));
      const failures = [...failed, failureProbe(m, monitor, checker).direct];
      monitor.raise(m, 'fault', checker, confirmed(m, `${checker}_failed`, failures));
    },
  };
}

/** A core with its guarantee, which by default is for any flip, and with the hardening for all that is put around it. */
export function hardened(
  blueprint: Blueprint | Refusal,
  hardening: Effective,
  guarantee = forAnyFlip(hardening.effect),
): Protection | Refusal {
  return isRefusal(blueprint) ? blueprint : { blueprint: { ...blueprint, hardening }, guarantee };
}

/** The same, for a form in which no lasting fault in a LUT or a pin can go unnoticed either. */
export function coveringLogic(protection: Protection | Refusal): Protection | Refusal {
  return isRefusal(protection) ? protection : { ...protection, coversLogic: true };
}
