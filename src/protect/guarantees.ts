import type { Monitor } from '../array/alarms.js';
import type { Blueprint, Guarantee, Protection } from '../array/blueprint.js';
import type { Hardening } from '../array/hardening.js';
import { parameter } from '../base/parameters.js';
import { anyOf } from '../hdl/logic.js';
import { bool } from '../hdl/type.js';
import { Hamming } from './hamming.js';
import { lockstep } from './lockstep.js';
import { storedParity } from './parity-code.js';
import { report } from './report.js';
import { triplicate } from './triplicate.js';

export const MONITOR_PARAMETER = parameter.flag({
  default: false,
  about: 'Adds counters of faults, the location of the last, and an input that fires each checker',
});

const PROMISES: Readonly<Record<Guarantee['effect'], readonly [verb: string, outcome: string]>> = {
  detects: ['Detects', 'error rises no later than 8 cycles after a wrong beat'],
  corrects: ['Corrects', 'every result is right, and error stays low'],
};

/** `others` names further faults that are covered. */
export function forAnyFlip(effect: Guarantee['effect'], ...others: string[]): Guarantee {
  const [[verb, outcome], faults] = [PROMISES[effect], ['one flip in any flip-flop of the core', ...others]];
  return { effect, model: 'flip', sites: 'all', text: `${verb} ${faults.join(', or ')}: ${outcome}.` };
}

export const DETECTS_ANY_FLIP = forAnyFlip('detects');
const CORRECTS_ANY_FLIP = forAnyFlip('corrects');

export function detectingHardening(monitor: Monitor): Hardening {
  return {
    monitored: monitor.on,
    // A flip in a bare latch is at worst a false alarm. One in a counter would go unseen, so those run in lockstep.
    status: (status) => (monitor.on ? lockstep(status, monitor, 'status') : status),
    logic: (module, location, qualifiers) => lockstep(module, monitor, location, qualifiers),
    code: storedParity,
    report: (m, checker, { failed }) => ({
      [monitor.key('fault', checker)]: m
        .register('alarm', bool, { role: 'checker' })
        .set(anyOf([...failed, monitor.test(m, checker)])),
    }),
  };
}

export function detecting(blueprint: Blueprint, monitor: Monitor, guarantee: Guarantee = DETECTS_ANY_FLIP): Protection {
  return { blueprint: { ...blueprint, hardening: detectingHardening(monitor) }, guarantee };
}

/** A core that corrects may not raise even a false alarm, so its status is triplicated too. */
export function correctingHardening(monitor: Monitor): Hardening {
  return {
    monitored: monitor.on,
    status: (status) => triplicate(status, monitor, 'status'),
    logic: (module, location) => triplicate(module, monitor, location),
    code: (type) => new Hamming(type),
    report: (m, checker, findings) => report(m, monitor, checker, findings),
  };
}

export function correcting(
  blueprint: Blueprint,
  monitor: Monitor,
  guarantee: Guarantee = CORRECTS_ANY_FLIP,
): Protection {
  return { blueprint: { ...blueprint, hardening: correctingHardening(monitor) }, guarantee };
}

/** Cycles of logic that a check at the port may take. With its alarm's register and the latch, it keeps within 8. */
export const AUDIT_STAGES = 6;
