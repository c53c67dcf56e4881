import { STATUS_PORTS } from '../../array/core.js';
import type { Module, Port } from '../../hdl/module.js';

const OF_EVERY_CORE = ['error', 'error_cause', 'error_clear'];

/** A bench's view of the status ports that only some cores have. It holds the inputs at 0. */
export function optionalPorts({ inputs, outputs }: Module): { idleInputs: object[]; reports: object[] } {
  const views = (ports: readonly Port[]): object[] =>
    ports
      .filter(({ key }) => STATUS_PORTS.includes(key) && !OF_EVERY_CORE.includes(key))
      .map(({ key, type: { width } }) => ({ name: key, width, high: width - 1 }));
  return { idleInputs: views(inputs), reports: views(outputs) };
}
