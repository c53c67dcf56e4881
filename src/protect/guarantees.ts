import type { Monitor } from '../array/alarms.js';
import type { Blueprint, Guarantee, Protection } from '../array/blueprint.js';
import { parameter } from '../base/parameters.js';
import type { Module } from '../hdl/module.js';
import { lockstep } from './lockstep.js';
import { triplicate } from './triplicate.js';

export const MONITOR_PARAMETER = parameter.flag({
  default: false,
  about: 'Adds counters of faults, the location of the last, and an input that fires each checker',
});

export const DETECTS_ANY_FLIP: Guarantee = {
  effect: 'detects',
  model: 'flip',
  sites: 'all',
  text: 'Detects one flip in any flip-flop of the core: error rises no later than 8 cycles after a wrong beat.',
};

const CORRECTS_ANY_FLIP: Guarantee = {
  effect: 'corrects',
  model: 'flip',
  sites: 'all',
  text: 'Corrects one flip in any flip-flop of the core: every result is right, and error stays low.',
};

/** A flip in a bare latch is at worst a false alarm. One in a counter would go unseen, so those run in lockstep. */
export function detecting(blueprint: Blueprint, monitor: Monitor, guarantee: Guarantee = DETECTS_ANY_FLIP): Protection {
  const harden = (status: Module): Module => (monitor.on ? lockstep(status, monitor, 'status') : status);
  return { blueprint: { ...blueprint, status: { monitored: monitor.on, harden } }, guarantee };
}

/** A core that corrects may not raise even a false alarm, so its status is triplicated. */
export function correcting(blueprint: Blueprint, monitor: Monitor): Protection {
  const harden = (status: Module): Module => triplicate(status, monitor, 'status');
  return { blueprint: { ...blueprint, status: { monitored: monitor.on, harden } }, guarantee: CORRECTS_ANY_FLIP };
}

/** Cycles of logic that a check at the port may take. With its alarm's register and the latch, it keeps within 8. */
export const AUDIT_STAGES = 6;
