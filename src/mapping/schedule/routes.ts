import { ascending, at, cached } from '../../base/index.js';
import { dot, isOperand, type Domain, type Lines } from '../../kernel/index.js';
import type { SpaceTime } from '../common.js';
import type { Task } from './liveness.js';
import type { Placement } from './placement.js';

/** Where a PE gets a stream's value: from the feeder, from the stream's init, or from a PE, itself included. */
export type Origin =
  { readonly kind: 'port' | 'init' } | { readonly kind: 'link'; readonly from: number; readonly delay: number };

interface TimedSupply {
  readonly origin: Origin;
  readonly times: readonly number[];
}

/** What one stream does in one PE. */
export interface PeRoute {
  /** The first is the default. */
  readonly supplies: readonly TimedSupply[];
  /** When the cell's result is wanted. */
  readonly works: readonly number[];
  /** Whether a value also passes through untouched, on its way to or from the array's edge. */
  readonly passesIdle: boolean;
  /** Whether its results wait in one register until the PE itself needs them. */
  readonly holds: boolean;
  /** The delays after which its results are taken. */
  readonly taps: readonly number[];
}

/** An element of a tensor on its way into a PE, or out of one. */
export interface Transfer {
  readonly place: number;
  readonly time: number;
  readonly pe: number;
  /** The point that first uses it, or that gives it. */
  readonly point: number;
}

export interface Route {
  readonly byPe: ReadonlyMap<number, PeRoute>;
  readonly transfers: readonly Transfer[];
}

export interface PlacedDomain {
  readonly domain: Domain;
  readonly placement: Placement;
  readonly transform: SpaceTime;
  /** The stages of the cell. A point's time is that of its operands, and every other stream is this much later. */
  readonly pipeline: number;
  readonly taskOf: (id: number) => Task | undefined;
}

export const RANKS: Readonly<Record<Origin['kind'], number>> = { link: 0, port: 1, init: 2 };

const [PORT, INIT]: [Origin, Origin] = [{ kind: 'port' }, { kind: 'init' }];

/** A stream in a PE in one cycle. */
interface Visit {
  /** The point, or the nearest one of the line. */
  readonly point: number;
  readonly pe: number;
  readonly time: number;
  origin?: Origin;
  readonly result?: 'worked' | 'idle';
  /** The element that enters here, or leaves. */
  place?: number;
  /** Whether a line begins here, or gives an element. */
  readonly starts?: boolean;
  readonly ends?: boolean;
}

function visitsOf({ domain, placement, taskOf, pipeline }: PlacedDomain, lines: Lines): Visit[] {
  const { order, timeOf, peOf } = placement;
  const { name, direction } = lines.stream;
  const [visits, lateness] = [new Array<Visit>(), isOperand(domain.kernel, lines.stream) ? 0 : pipeline];
  // A PE's origin seldom changes from one point to the next, so its visits share the object.
  const links = placement.sites.map((): Origin & { kind: 'link' } => ({ kind: 'link', from: -1, delay: 0 }));
  const linkTo = (id: number): Origin => {
    const [pe, from, delay] = [peOf(id), peOf(id - lines.step), timeOf(id) - timeOf(id - lines.step)];
    const link = at(links, pe);
    return link.from === from && link.delay === delay ? link : (links[pe] = { kind: 'link', from, delay });
  };
  for (const id of order) {
    const task = taskOf(id);
    const needs = task?.needs.has(name) ?? false;
    const gives = task?.gives.has(name) ?? false;
    if (!needs && !gives) continue;
    const starts = needs && !lines.takes(id);
    const ends = gives && !lines.gives(id);
    const hasElement = direction === 'in' ? starts && lines.exists(id) : ends;
    const place = hasElement ? lines.placeOf(domain.pointAt(id)) : undefined;
    const origin = !needs ? undefined : !starts ? linkTo(id) : direction === 'in' && place !== undefined ? PORT : INIT;
    const [time, result] = [timeOf(id) + lateness, gives ? ('worked' as const) : undefined];
    visits.push({ point: id, pe: peOf(id), time, origin, result, place, starts, ends });
  }
  return visits;
}

/**
 * Lengthens the lines to the array's edge, through PEs that pass their values on untouched. Two could then meet in one
 * register, though never under a square transform. If so they stay as they are, and enter and leave where they are used.
 */
function toTheEdge(
  visits: readonly Visit[],
  { placement, transform }: PlacedDomain,
  { stream }: Lines,
): readonly Visit[] {
  const { dependence, direction, region, boundary } = stream;
  if (!dependence || direction === 'local' || region.length > 0 || boundary || !placement.isLinear) return visits;
  const [link, delay] = [transform.space.map((row) => dot(row, dependence)), dot(transform.schedule, dependence)];
  if (link.every((step) => step === 0)) return visits;
  const numbers = new Map(placement.sites.map((site, pe) => [site.join(), pe]));
  const beside = (pe: number, way: number): number | undefined =>
    numbers.get(
      at(placement.sites, pe)
        .map((place, axis) => place + way * at(link, axis))
        .join(),
    );

  const lengthened = visits.flatMap((visit) => {
    const line: Visit[] = [{ ...visit }];
    for (let first = at(line, 0), pe = beside(first.pe, -1); visit.starts && pe !== undefined; pe = beside(pe, -1)) {
      const earlier: Visit = { point: visit.point, pe, time: first.time - delay, origin: first.origin, result: 'idle' };
      if (direction === 'in') [earlier.place, first.place] = [first.place, undefined];
      first.origin = { kind: 'link', from: pe, delay };
      line.push((first = earlier));
    }
    for (let last = at(line, 0), pe = beside(last.pe, 1); visit.ends && pe !== undefined; pe = beside(pe, 1)) {
      const later: Visit = {
        point: visit.point,
        pe,
        time: last.time + delay,
        origin: { kind: 'link', from: last.pe, delay },
        result: 'idle',
      };
      [later.place, last.place] = [last.place, undefined];
      line.push((last = later));
    }
    return line;
  });
  const meet = new Set(lengthened.map(({ pe, time }) => time * placement.sites.length + pe)).size < lengthened.length;
  return meet ? visits : lengthened.sort((left, right) => left.time - right.time);
}

/** Whether each value that a PE hands to itself is the latest that it made. */
function takesLatest(visits: readonly Visit[], pe: number): boolean {
  let latest = -Infinity;
  return visits.every(({ time, origin, result }) => {
    const isLatest = origin?.kind !== 'link' || origin.from !== pe || time - origin.delay === latest;
    if (result) latest = time;
    return isLatest;
  });
}

export function routeOf(placed: PlacedDomain, lines: Lines): Route {
  const visits = toTheEdge(visitsOf(placed, lines), placed, lines);
  const stops = new Map<number, { readonly visits: Visit[]; readonly taps: Set<number>; shares: boolean }>();
  const stopAt = (pe: number): NonNullable<ReturnType<typeof stops.get>> =>
    stops.get(pe) ?? cached(stops, pe, () => ({ visits: [], taps: new Set<number>(), shares: false }));
  for (const visit of visits) {
    const { pe, origin, place } = visit;
    stopAt(pe).visits.push(visit);
    if (place !== undefined && lines.stream.direction === 'out') stopAt(pe).taps.add(1);
    if (origin?.kind !== 'link') continue;
    stopAt(origin.from).taps.add(origin.delay);
    stopAt(origin.from).shares ||= origin.from !== pe;
  }

  const routes = [...stops].map(([pe, stop]): [number, PeRoute] => {
    const taps = ascending(stop.taps);
    const holds = !stop.shares && taps.some((tap) => tap > 1) && takesLatest(stop.visits, pe);
    const supplies = new Map<string, { origin: Origin; times: number[] }>();
    const timesOf = (given: Origin): number[] => {
      const origin = holds && given.kind === 'link' && given.from === pe ? { ...given, delay: 1 } : given;
      return cached(supplies, Object.values(origin).join(), () => ({ origin, times: [] })).times;
    };
    let [latest, times] = [undefined as Origin | undefined, new Array<number>()];
    for (const { origin, time } of stop.visits) {
      if (!origin) continue;
      if (origin !== latest) [latest, times] = [origin, timesOf(origin)];
      times.push(time);
    }
    const route = {
      // The same order in every PE lets more of them share a module, and their selects be copies of each other.
      supplies: [...supplies.values()].sort((left, right) => RANKS[left.origin.kind] - RANKS[right.origin.kind]),
      works: stop.visits.filter(({ result }) => result === 'worked').map(({ time }) => time),
      passesIdle: stop.visits.some(({ result }) => result === 'idle'),
      holds,
      taps: holds ? [1] : taps,
    };
    return [pe, route];
  });
  const transfers: Transfer[] = [];
  for (const { place, time, pe, point } of visits) if (place !== undefined) transfers.push({ place, time, pe, point });
  return { byPe: new Map(routes), transfers };
}
