import { anyDesign, defineScheme, given } from '../../../design/index.js';
import { Monitor } from '../../../hdl/index.js';
import { correcting, MONITOR_PARAMETER } from '../../passes/hardening.js';
import { triplicate } from '../../passes/triplicate.js';

export const tmr = defineScheme({
  name: 'tmr',
  bulk: 6,
  about: 'Three copies of any design, with voters in the feedback of every register.',
  layer: 'engine',
  parameters: { monitor: MONITOR_PARAMETER },
  forms: (settings) => [
    given(anyDesign, (blueprint) => {
      const monitor = new Monitor(settings.monitor);
      return correcting({ ...blueprint, engine: () => triplicate(blueprint.engine(), monitor, 'engine') }, monitor);
    }),
  ],
});
