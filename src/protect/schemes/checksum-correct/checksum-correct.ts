import { CAN_PAUSE, COLUMNS, defineScheme, FIXED_SCHEDULE, given, isRefusal } from '../../../design/index.js';
import type { Blueprint, Protection, Refusal } from '../../../design/index.js';
import { Monitor } from '../../../hdl/index.js';
import { forAnyUpset } from '../../codes/column-sums.js';
import { NO_SUMS } from '../../codes/sums.js';
import { correcting, correction, MONITOR_PARAMETER } from '../../passes/hardening.js';
import { correctedColumns } from './by-column-code.js';
import { correctedByColumns } from './by-columns.js';
import { correctedByExtension } from './by-extension.js';

export const checksumCorrect = defineScheme({
  name: 'checksum-correct',
  about: 'Two check columns that locate and repair, coded operands and results, and triplicated control.',
  parameters: { monitor: MONITOR_PARAMETER },
  otherwise: NO_SUMS,
  forms: (settings) => {
    const hardening = correction(new Monitor(settings.monitor));
    const corrects = (blueprint: Blueprint | Refusal): Protection | Refusal =>
      isRefusal(blueprint) ? blueprint : correcting(blueprint, hardening.monitor);
    return [
      given(CAN_PAUSE, (topology) => corrects(correctedByColumns(topology, hardening))),
      given(FIXED_SCHEDULE, (schedule) => corrects(correctedByExtension(schedule, hardening))),
      given(COLUMNS, ({ coded }) => ({
        blueprint: coded(correctedColumns(hardening), hardening),
        guarantee: forAnyUpset('corrects'),
      })),
    ];
  },
});
