import { at, byName, cached, get } from '../../base/collections.js';
import type { Dictionary } from '../../base/collections.js';
import { misuse } from '../../base/origin.js';
import { Domain, pointText, tensorShapes, withDimensions } from '../../kernel/domain.js';
import { outputsOf, portsOf } from '../../kernel/kernel.js';
import type { Stream } from '../../kernel/kernel.js';
import type { Extents } from '../../kernel/tensor.js';
import { laidOutWhole } from '../layout.js';
import type { StreamLayout } from '../layout.js';
import { tasksOf } from './liveness.js';
import { place } from './placement.js';
import { routeOf } from './routes.js';
import type { Route, Terrain, Transfer } from './routes.js';
import type { BlockMapping } from './transform.js';

/** What a probe reads as, in the cycles in which a PE needs it. */
export interface Readings {
  readonly times: number[];
  readonly values: bigint[];
}

/** An element on its way from a buffer or to one, on the wire with the key `edge`. */
export interface Exchange {
  readonly place: number;
  readonly time: number;
  readonly edge: string;
}

/** Everything that happens in one job of a mapping whose sizes are all fixed, cycle by cycle and PE by PE. */
export interface Timetable extends Terrain {
  readonly mapping: BlockMapping;
  readonly ports: readonly StreamLayout[];
  /** By stream. */
  readonly routes: Dictionary<Route>;
  /** By port. */
  readonly exchanges: Dictionary<readonly Exchange[]>;
  /** By PE, and then by probe. */
  readonly readings: readonly ReadonlyMap<string, Readings>[];
  /** The first and the last cycle in which any PE is used. Values that travel in from the edge start before 0. */
  readonly start: number;
  readonly end: number;
  /** The cycles from one job to the next. No PE is busy for longer, and no packet is longer. */
  readonly period: number;
}

/** The extents that the ports know of: those of the kernel that is computed. */
export function portSize({ kernel, computes = kernel, size }: BlockMapping): Extents {
  return withDimensions(
    computes,
    Object.fromEntries(Object.entries(size).filter(([index]) => computes.indices.includes(index))),
  );
}

export function portLayouts(mapping: BlockMapping): StreamLayout[] {
  const { kernel, computes = kernel, serial, checkIndex } = mapping;
  return portsOf(computes).map((stream) => laidOutWhole(stream, portSize(mapping), serial, checkIndex));
}

function readingsOf({ domain, placement, taskOf }: Terrain): Map<string, Readings>[] {
  const readings = placement.sites.map(() => new Map<string, Readings>());
  const probes = domain.kernel.probes.map((probe) => ({
    name: probe.name,
    read: domain.reader(probe),
    byPe: new Array<Readings | undefined>(readings.length).fill(undefined),
  }));
  for (const id of probes.length > 0 ? placement.order : []) {
    const [needs, point] = [taskOf(id)?.needs, domain.pointAt(id)];
    for (const { name, read, byPe } of probes) {
      if (!needs?.has(name)) continue;
      const { times, values } = (byPe[placement.peOf(id)] ??= { times: [], values: [] });
      times.push(placement.timeOf(id));
      values.push(read(point));
    }
  }
  for (const { name, byPe } of probes) byPe.forEach((found, pe) => found && at(readings, pe).set(name, found));
  return readings;
}

/** For each PE its first and last point, and for each stream in a PE its first and last value. */
function busyTimes({ placement }: Terrain, routes: readonly Route[]): (readonly [number, number])[] {
  const ofPes = new Map<number, [number, number]>();
  for (const id of placement.order) {
    const time = placement.timeOf(id);
    cached(ofPes, placement.peOf(id), (): [number, number] => [time, time])[1] = time;
  }
  const ofStreams = routes.flatMap(({ passages }) =>
    [...passages.values()].map(({ supplies, works }) => {
      const ends = [works, ...supplies.map(({ times }) => times)].flatMap((times) => [
        ...times.slice(0, 1),
        ...times.slice(-1),
      ]);
      return [Math.min(...ends), Math.max(...ends)] as const;
    }),
  );
  return [...ofPes.values(), ...ofStreams];
}

/** The key of the wire on which a stream enters or leaves the array at a PE. */
export function edgeKey({ placement }: Terrain, stream: string, pe: number): string {
  return `${stream}:${at(placement.sites, pe).join('_')}`;
}

function requireOneGiver({ domain }: Terrain, name: string, transfers: readonly Transfer[]): void {
  const givers = new Map<number, number>();
  for (const { place: element, point } of transfers) {
    const first = cached(givers, element, () => point);
    if (first === point) continue;
    const points = [first, point].map((giver) => pointText(domain.pointAt(giver)));
    throw misuse(`points ${points.join(' and ')} both give the same element of ${name}.`, domain.kernel.origin);
  }
}

export function timetableOf(mapping: BlockMapping): Timetable {
  const { kernel, computes, size, transform, arrangement } = mapping;
  const ports = portLayouts(mapping);
  const domain = new Domain(kernel, size, computes && tensorShapes(computes, size), arrangement?.outline);
  const placement = place(domain, mapping);
  const terrain = { domain, placement, transform, taskOf: tasksOf(domain, placement) };
  const routes = byName(kernel.streams, (stream) => routeOf(terrain, at(domain.lines, kernel.streams.indexOf(stream))));
  for (const { name } of arrangement ? [] : outputsOf(kernel))
    requireOneGiver(terrain, name, get(routes, name).transfers);
  const exchangesOf = ({ name, laneOf = name }: Stream, port: string): Exchange[] =>
    laneOf === port
      ? get(routes, name).transfers.map(({ place, time, pe }) => ({ place, time, edge: edgeKey(terrain, name, pe) }))
      : [];
  const busy = busyTimes(terrain, Object.values(routes));
  const longest = busy.reduce((most, [first, last]) => Math.max(most, last - first + 1), 0);
  return {
    ...terrain,
    mapping,
    ports,
    routes,
    exchanges: byName(ports, ({ name }) => kernel.streams.flatMap((stream) => exchangesOf(stream, name))),
    readings: readingsOf(terrain),
    start: busy.reduce((least, [first]) => Math.min(least, first), 0),
    end: busy.reduce((most, [, last]) => Math.max(most, last), 0),
    period: Math.max(longest, ...ports.map(({ beats = 1 }) => beats)),
  };
}
