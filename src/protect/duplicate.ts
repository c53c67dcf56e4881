import { monitorOf } from '../array/alarms.js';
import type { Module } from '../hdl/module.js';
import { detecting, MONITOR_PARAMETER } from './guarantees.js';
import { lockstep } from './lockstep.js';
import { defineScheme } from './scheme.js';

export const duplicate = defineScheme({
  name: 'duplicate',
  about: 'Two copies of any design in lockstep, compared through a two-rail checker.',
  layer: 'engine',
  parameters: { monitor: MONITOR_PARAMETER },
  apply: (blueprint, settings) => {
    const monitor = monitorOf(settings.monitor);
    const { engine, qualifiers } = blueprint;
    const pair = (): Module => lockstep(engine(), monitor, 'engine', qualifiers, { withRails: true });
    return detecting({ ...blueprint, engine: pair }, monitor);
  },
});
