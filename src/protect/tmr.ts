import { monitorOf } from '../array/alarms.js';
import { correcting, MONITOR_PARAMETER } from './guarantees.js';
import { defineScheme } from './scheme.js';
import { triplicate } from './triplicate.js';

export const tmr = defineScheme({
  name: 'tmr',
  bulk: 6,
  about: 'Three copies of any design, with voters in the feedback of every register.',
  layer: 'engine',
  parameters: { monitor: MONITOR_PARAMETER },
  apply: (blueprint, settings) => {
    const monitor = monitorOf(settings.monitor);
    return correcting({ ...blueprint, engine: () => triplicate(blueprint.engine(), monitor, 'engine') }, monitor);
  },
});
