import { misuse, quote, requireWhole } from '../base/index.js';
import { sameType } from '../hdl/index.js';
import { inputsOf, portsOf, type Kernel, type Stream } from '../kernel/index.js';

/** T = [Π; S], by index: point p runs at time Π·p on the PE at S·p. */
export interface SpaceTime {
  readonly schedule: readonly number[];
  readonly space: readonly (readonly number[])[];
}

/** What every kind of mapping takes. */
export interface SharedOptions {
  /** A plainer kernel with the same ports and results. It becomes the golden model, and is what `run` cuts into tiles. */
  readonly computes?: Kernel;
  /** Registers between a PE's operands and its sum. The first follows the multiplier, and later ones split it. */
  readonly pipeline?: number;
}

export const MAX_CELLS = 2 ** 16;
const MAX_PIPELINE = 64;

/** Why PEs cannot be a one-way line. */
export const NO_LINE = 'its PEs stand in a plane, and not in a line';
export const NOT_ONE_WAY =
  'a register in every link keeps the timing only if each goes to the next PE, and all the same way';

export function pipelineOf(kernel: Kernel, { pipeline = 0 }: SharedOptions): number {
  const changed = inputsOf(kernel).find(({ next }) => next !== undefined);
  if (requireWhole(pipeline, 'pipeline', 0, MAX_PIPELINE) > 0 && changed) {
    throw misuse(`the cell cannot be pipelined, because it changes the input ${changed.name} for the next point.`);
  }
  return pipeline;
}

export function requireKernel(kernel: unknown, subject: string): void {
  if ((kernel as Partial<Kernel> | undefined)?.kind !== 'kernel') {
    throw misuse(`${subject} needs a kernel, not ${quote(kernel)}.`);
  }
}

export function requireComputable(kernel: Kernel, computes: Kernel): void {
  requireKernel(computes, 'computes');
  const refuse = (reason: string): never => {
    throw misuse(`${quote(kernel.name)} cannot stand for the kernel that it computes: ${reason}.`);
  };
  const stray = computes.indices.find((index) => !kernel.indices.includes(index));
  if (stray !== undefined) refuse(`it has no index ${stray}`);
  const matches = (port: Stream, other: Stream): boolean =>
    port.name === other.name &&
    port.direction === other.direction &&
    sameType(port.type, other.type) &&
    port.subscripts.length === other.subscripts.length;
  const lone = (ports: Stream[], others: Stream[]): Stream | undefined =>
    ports.find((port) => !others.some((other) => matches(port, other)));
  const odd = lone(portsOf(kernel), portsOf(computes)) ?? lone(portsOf(computes), portsOf(kernel));
  if (odd) refuse(`stream ${odd.name} must be in both, with the same direction, type and number of subscripts`);
}
