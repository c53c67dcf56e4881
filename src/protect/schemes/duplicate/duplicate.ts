import { anyDesign, defineScheme, given } from '../../../design/index.js';
import { Monitor, packRails, RAILS, type Module } from '../../../hdl/index.js';
import { detecting, MONITOR_PARAMETER } from '../../passes/hardening.js';
import { comparedPair } from '../../passes/lockstep.js';

export const duplicate = defineScheme({
  name: 'duplicate',
  about: 'Two copies of any design in lockstep, compared through a two-rail checker.',
  layer: 'engine',
  parameters: { monitor: MONITOR_PARAMETER },
  forms: (settings) => [
    given(anyDesign, (blueprint) => {
      const monitor = new Monitor(settings.monitor);
      const engine = (): Module => {
        const { m, verdicts } = comparedPair(blueprint.engine(), monitor, 'engine');
        for (const rails of verdicts) m.drive(RAILS, packRails(rails));
        return m.finish();
      };
      return detecting({ ...blueprint, engine }, monitor);
    }),
  ],
});
