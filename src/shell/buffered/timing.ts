import { get } from '../../base/index.js';
import { portsOf, withDimensions } from '../../kernel/index.js';
import type { Exchange, FixedMapping, Schedule } from '../../mapping/index.js';
import { laidOutWhole, type PacketLayout, type StreamLayout } from '../packets.js';
import { SHELL_CYCLES } from './shell.js';

/** Cycles from a bank's address to a PE: one for its read register, and one for the PE's inlet. */
const READ_AHEAD = 2;

/** The time of a job in the cycle after its launch. A bank changes to the job's packet a cycle before it is read. */
export function launchTime({ start }: Schedule): number {
  return start - READ_AHEAD - 1;
}

/** When a bank is addressed for a transfer: ahead of the PE that takes a value, or as a result leaves its register. */
export function accessTime({ direction }: StreamLayout, { time }: Pick<Exchange, 'time'>): number {
  return direction === 'in' ? time - READ_AHEAD : time + 1;
}

export function lastUseOf(schedule: Schedule, port: StreamLayout): number {
  return get(schedule.exchanges, port.name).reduce(
    (last, exchange) => Math.max(last, accessTime(port, exchange)),
    launchTime(schedule),
  );
}

/** The ports of the kernel that is computed, with its extents. */
export function fixedPorts({
  kernel,
  computes = kernel,
  size,
  serial,
  checks,
}: FixedMapping): Pick<PacketLayout, 'streams' | 'size'> {
  const extents = withDimensions(
    computes,
    Object.fromEntries(Object.entries(size).filter(([index]) => computes.indices.includes(index))),
  );
  return {
    size: extents,
    streams: portsOf(computes).map((stream) => laidOutWhole(stream, extents, serial, checks?.index)),
  };
}

export function scheduledLayout(schedule: Schedule): PacketLayout & { readonly period: number } {
  const { streams: ports, size } = fixedPorts(schedule.mapping);
  const streams = ports.map((port) =>
    port.direction === 'in'
      ? port
      : { ...port, latency: lastUseOf(schedule, port) - launchTime(schedule) + SHELL_CYCLES },
  );
  return { streams, size, keep: false, period: Math.max(schedule.period, ...ports.map(({ beats = 1 }) => beats)) };
}
