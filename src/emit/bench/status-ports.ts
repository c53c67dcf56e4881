import { own, type Dictionary } from '../../base/index.js';
import { IRQ } from '../../bus/index.js';
import { ERROR_RAILS, FAULT_MAP } from '../../design/index.js';
import { isStatus, type Ports, type Signal, type StatusSignal } from '../../hdl/signals/index.js';

/**
 * A bench's view of the status ports that only some cores have. It holds the inputs at their values in `held`, or at 0.
 * With nothing held, it has wires for those that tune a core. It loads a `faultMap` in the cycle after each reset.
 */
export function optionalPorts({ inputs, outputs }: Ports, faultMap?: bigint, held?: Dictionary<number>): object {
  const driverOf = ({ key, use, type: { width } }: StatusSignal): string => {
    if (key === FAULT_MAP.load.key && faultMap !== undefined) return 'was_reset_q';
    if (!held && use === 'tuning') return key;
    return `${width}'d${key === FAULT_MAP.offered.key ? (faultMap ?? 0) : (own(held ?? {}, key) ?? 0)}`;
  };
  const views = (ports: readonly Signal[]): { readonly name: string; readonly driver: string }[] =>
    ports.filter(isStatus).map((port) => ({
      name: port.key,
      width: port.type.width,
      high: port.type.width - 1,
      driver: driverOf(port),
      isFlag: port.type.width === 1,
      isRails: port.key === ERROR_RAILS.key,
      isQuiet: port.use !== 'state',
      isChecked: port.use === 'flag' && port.key !== IRQ.key,
      isRare: port.isRare ?? false,
    }));
  return {
    idleInputs: views(inputs),
    tuned: views(inputs).filter(({ name, driver }) => driver === name),
    reports: views(outputs),
    loadsMap: faultMap !== undefined,
  };
}
