import { misuse } from '../base/origin.js';
import { quote } from '../base/words.js';
import { sameType } from '../hdl/type.js';
import { portsOf } from '../kernel/kernel.js';
import type { Kernel, Stream } from '../kernel/kernel.js';

/** T = [Π; S], by index: point p runs at time Π·p on the PE at S·p. */
export interface SpaceTime {
  readonly schedule: readonly number[];
  readonly space: readonly (readonly number[])[];
}

/** What every kind of mapping takes. */
export interface SharedOptions {
  /** A plainer kernel with the same ports and results. It becomes the golden model, and is what `run` cuts into tiles. */
  readonly computes?: Kernel;
}

export const MAX_CELLS = 2 ** 16;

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
