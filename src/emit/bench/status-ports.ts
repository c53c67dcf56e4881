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
 * With nothing held, it has wires for those that tune a core.
 */
export function optionalPorts({ inputs, outputs }: Module, held?: Dictionary<number>): Dictionary<readonly object[]> {
  const views = (ports: readonly Port[]): { readonly isTuned: boolean }[] =>
    optional(ports).map(({ key, type: { width } }) => ({
      name: key,
      width,
      high: width - 1,
      isFlag: width === 1,
      isTuned: !held && TUNING_PORTS.includes(key),
      isQuiet: !STATE_PORTS.includes(key),
      // A request for a self-test stops the work for a long time.
      isRare: key === 'self_test',
      value: own(held ?? {}, key) ?? 0,
    }));
  return { idleInputs: views(inputs), tuned: views(inputs).filter(({ isTuned }) => isTuned), reports: views(outputs) };
}
