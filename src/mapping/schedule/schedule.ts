import { laneAt } from '../../array/index.js';
import { at, byName, cached, get, groupBy, misuse, type Dictionary } from '../../base/index.js';
import type { Signal } from '../../hdl/signals/index.js';
import { Domain, outputsOf, pointText, tensorShapes, type Stream } from '../../kernel/index.js';
import { tasksOf } from './liveness.js';
import { place } from './placement.js';
import { routeOf, type PlacedDomain, type Route, type Transfer } from './routes.js';
import type { FixedMapping } from './transform.js';

/** What a probe reads as, in the cycles in which a PE needs it. */
interface Readings {
  readonly times: number[];
  readonly values: bigint[];
}

/** An element on its way from a buffer or to one, on the wire `lane`. */
export interface Exchange {
  readonly place: number;
  readonly time: number;
  readonly lane: Signal;
}

/** Everything that happens in one job of a mapping whose sizes are all fixed, cycle by cycle and PE by PE. */
export interface Schedule extends PlacedDomain {
  readonly mapping: FixedMapping;

  /** By stream. */
  readonly routes: Dictionary<Route>;
  /** By port. */
  readonly exchanges: Dictionary<readonly Exchange[]>;
  /** By PE, and then by probe. */
  readonly readings: readonly ReadonlyMap<string, Readings>[];
  /** The first and the last cycle in which any PE is used. Values that travel in from the edge start before 0. */
  readonly start: number;
  readonly end: number;
  /** The cycles from one job to the next. No PE is busy for longer. */
  readonly period: number;
}

function readingsOf({ domain, placement, taskOf }: PlacedDomain): Map<string, Readings>[] {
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
function busyTimes({ placement }: PlacedDomain, routes: readonly Route[]): (readonly [number, number])[] {
  const ofPes = new Map<number, [number, number]>();
  for (const id of placement.order) {
    const time = placement.timeOf(id);
    cached(ofPes, placement.peOf(id), (): [number, number] => [time, time])[1] = time;
  }
  const ofStreams = routes.flatMap(({ byPe }) =>
    [...byPe.values()].map(({ supplies, works }) => {
      const ends = [works, ...supplies.map(({ times }) => times)].flatMap((times) => [
        ...times.slice(0, 1),
        ...times.slice(-1),
      ]);
      return [Math.min(...ends), Math.max(...ends)] as const;
    }),
  );
  return [...ofPes.values(), ...ofStreams];
}

function requireOneGiver({ domain }: PlacedDomain, name: string, transfers: readonly Transfer[]): void {
  const givers = new Map<number, number>();
  for (const { place: element, point } of transfers) {
    const first = cached(givers, element, () => point);
    if (first === point) continue;
    const points = [first, point].map((giver) => pointText(domain.pointAt(giver)));
    throw misuse(`points ${points.join(' and ')} both give the same element of ${name}.`, domain.kernel.origin);
  }
}

export function scheduleOf(mapping: FixedMapping): Schedule {
  const { kernel, computes, size, transform, copies, pipeline = 0 } = mapping;

  const domain = new Domain(kernel, size, computes && tensorShapes(computes, size), copies?.outline);
  const placement = place(domain, mapping);
  const placed = { domain, placement, transform, pipeline, taskOf: tasksOf(domain, placement) };
  const routes = byName(kernel.streams, (stream) => routeOf(placed, at(domain.lines, kernel.streams.indexOf(stream))));
  for (const { name } of copies ? [] : outputsOf(kernel)) requireOneGiver(placed, name, get(routes, name).transfers);
  const exchangesOf = (stream: Stream): Exchange[] => {
    const lanes = placement.sites.map((site) => laneAt(stream, site));
    return get(routes, stream.name).transfers.map(({ place, time, pe }) => ({ place, time, lane: at(lanes, pe) }));
  };
  const carriers = groupBy(
    kernel.streams.filter(({ direction }) => direction !== 'local'),
    ({ name, laneOf = name }) => laneOf,
  );
  const busy = busyTimes(placed, Object.values(routes));
  const longest = busy.reduce((most, [first, last]) => Math.max(most, last - first + 1), 0);
  return {
    ...placed,
    mapping,
    routes,
    exchanges: Object.fromEntries([...carriers].map(([port, streams]) => [port, streams.flatMap(exchangesOf)])),
    readings: readingsOf(placed),
    start: busy.reduce((least, [first]) => Math.min(least, first), 0),
    end: busy.reduce((most, [, last]) => Math.max(most, last), 0),
    period: longest,
  };
}

/** The schedule of an array whose results leave so many cycles after their PEs have them. */
export function withLateResults(schedule: Schedule, lag: number): Schedule {
  const { mapping, exchanges, end } = schedule;
  const later = byName(outputsOf(mapping.kernel), ({ name }) =>
    get(exchanges, name).map((exchange) => ({ ...exchange, time: exchange.time + lag })),
  );
  return { ...schedule, exchanges: { ...exchanges, ...later }, end: end + lag };
}
