import { STATE_PORTS, STATUS_PORTS, TUNING_PORTS } from '../../array/core.js';
import { own } from '../../base/collections.js';
import type { Dictionary } from '../../base/collections.js';
import type { Module, Port } from '../../hdl/module.js';

const OF_EVERY_CORE = ['error', 'error_cause', 'error_clear'];

function optional(ports: readonly Port[]): Port[] {
  return ports.filter(({ key }) => STATUS_PORTS.includes(key) && !OF_EVERY_CORE.includes(key));
}

/**
 * A bench's view of the status ports that only some cores have. It holds the inputs at their values in `held`, or at 0.
 * With nothing held, it has wires for those that tune a core. It loads a `faultMap` in the cycle after each reset.
 */
export function optionalPorts({ inputs, outputs }: Module, faultMap?: bigint, held?: Dictionary<number>): object {
  const driverOf = (key: string, width: number): string => {
    if (key === 'fault_map_load' && faultMap !== undefined) return 'was_reset_q';
    if (!held && TUNING_PORTS.includes(key)) return key;
    return `${width}'d${key === 'fault_map_in' ? (faultMap ?? 0) : (own(held ?? {}, key) ?? 0)}`;
  };
  const views = (ports: readonly Port[]): { readonly name: string; readonly driver: string }[] =>
    optional(ports).map(({ key, type: { width } }) => ({
      name: key,
      width,
      high: width - 1,
      driver: driverOf(key, width),
      isFlag: width === 1,
      isRails: key === 'error_rails',
      isQuiet: !STATE_PORTS.includes(key),
      // A request for a self-test stops the work for a long time.
      isRare: key === 'self_test',
    }));
  return {
    idleInputs: views(inputs),
    tuned: views(inputs).filter(({ name, driver }) => driver === name),
    reports: views(outputs),
    loadsMap: faultMap !== undefined,
  };
}
