import type { Timetable } from '../../array/block/timetable.js';
import { carries, isBroadcast, isBuilt, isHeld, laneCells, pointOf } from '../../array/floorplan.js';
import type { Floorplan } from '../../array/floorplan.js';
import { at, cached, count, get } from '../../base/collections.js';
import type { Point } from '../../kernel/domain.js';
import { portsOf } from '../../kernel/kernel.js';
import type { Kernel, Stream } from '../../kernel/kernel.js';
import { dot } from '../../kernel/tensor.js';

export interface DrawnLink {
  readonly stream: Stream;
  readonly from: Point;
  /** The same site for a value that stays in its PE. */
  readonly to: Point;
  readonly delay: number;
}

/** Where a stream enters or leaves, and the way in which it moves there, if it does. */
export interface DrawnPort {
  readonly stream: Stream;
  readonly site: Point;
  readonly way?: Point;
}

export interface Step {
  readonly site: Point;
  readonly time: number;
  readonly point: Point;
  readonly isCheck: boolean;
}

/** An array as the pictures need it. */
export interface Diagram {
  readonly kernel: Pick<Kernel, 'indices' | 'streams'>;
  /** Of the steps' times, if not cycles. */
  readonly unit?: string;
  readonly pes: readonly { readonly site: Point; readonly isCheck: boolean }[];
  readonly links: readonly DrawnLink[];
  readonly ports: readonly DrawnPort[];
  readonly steps: readonly Step[];
}

// The beats that the schedule of a projection shows.
const BEATS = 4;

function wayOf(space: readonly Point[], { dependence }: Stream): Point | undefined {
  const way = dependence && space.map((row) => dot(row, dependence));
  return way?.some((step) => step !== 0) ? way : undefined;
}

/** The units of one site stand next to each other in its row. */
function sideBySide(sites: readonly Point[]): readonly Point[] {
  if (sites.every(({ length }) => length <= 2)) return sites;
  const placeOf = ([, column = 0, unit = 0]: Point): number => column * sites.length + unit;
  const places = [...new Set(sites.map(placeOf))].sort((left, right) => left - right);
  return sites.map((site) => [at(site, 0), places.indexOf(placeOf(site))]);
}

export function timetableDiagram({ mapping, placement, routes, domain }: Timetable): Diagram {
  const { kernel, transform, checkIndex = '' } = mapping;
  const { order, timeOf, peOf } = placement;
  const sites = sideBySide(placement.sites);
  const checkAxis = kernel.indices.indexOf(checkIndex);
  const steps = order.map((id) => {
    const point = domain.pointAt(id);
    return {
      site: at(sites, peOf(id)),
      time: timeOf(id),
      point,
      isCheck: checkAxis >= 0 && point[checkAxis] === at(domain.shape, checkAxis) - 1,
    };
  });
  const checking = new Set(steps.flatMap(({ site, isCheck }) => (isCheck ? [site] : [])));
  const links = kernel.streams.flatMap((stream) =>
    [...get(routes, stream.name).passages].flatMap(([pe, { supplies }]) =>
      supplies.flatMap(({ source }) =>
        source.kind === 'link' ? { stream, from: at(sites, source.from), to: at(sites, pe), delay: source.delay } : [],
      ),
    ),
  );
  const ports = portsOf(kernel).flatMap((stream) => {
    const [pes, way] = [
      new Set(get(routes, stream.name).transfers.map(({ pe }) => pe)),
      wayOf(transform.space, stream),
    ];
    return [...pes].map((pe) => ({ stream, site: at(sites, pe), way }));
  });
  return { kernel, pes: sites.map((site) => ({ site, isCheck: checking.has(site) })), links, ports, steps };
}

/** `built` are the sites that have a PE in the core. Those that the plan lacks are a scheme's check columns. */
export function floorplanDiagram(plan: Floorplan, built: readonly Point[]): Diagram {
  const { kernel, mapping } = plan;
  const { project, interval, transform } = mapping;
  const cells = new Map(plan.cells.filter((cell) => isBuilt(plan, cell)).map((cell) => [cell.site.join(), cell]));
  const sites = new Map([...cells].map(([key, { site }]) => [key, site]));
  for (const site of built) cached(sites, site.join(), () => site);
  const has = (stream: Stream, site: Point): boolean => {
    const cell = cells.get(site.join());
    return cell ? carries(plan, stream, cell) : sites.has(site.join());
  };
  const beatAxis = kernel.indices.indexOf(project);

  const links = kernel.streams.flatMap((stream) => {
    const { dependence } = stream;
    if (!dependence) return [];
    const way = transform.space.map((row) => dot(row, dependence));
    const delay = isBroadcast(plan, stream) ? 0 : dot(transform.schedule.with(beatAxis, interval), dependence);
    return [...sites.values()]
      .map((from) => ({ stream, from, to: from.map((place, axis) => place + at(way, axis)), delay }))
      .filter(({ from, to }) => has(stream, from) && has(stream, to));
  });
  const ports = portsOf(kernel).flatMap((stream) => {
    const [way, sign] = [wayOf(transform.space, stream), stream.direction === 'in' ? -1 : 1];
    const isEnd = (site: Point): boolean =>
      !way ||
      !has(
        stream,
        site.map((place, axis) => place + sign * at(way, axis)),
      );
    const ends = isHeld(plan, stream)
      ? [...cells.values()].filter((cell) => carries(plan, stream, cell))
      : laneCells(plan, stream);
    const ofChecks = [...sites].flatMap(([key, site]) => (cells.has(key) || !isEnd(site) ? [] : [site]));
    return [...ends.map(({ site }) => site), ...ofChecks].map((site) => ({ stream, site, way }));
  });
  const steps = [...cells.values()].flatMap((cell) =>
    count(BEATS).map((beat) => ({
      site: cell.site,
      time: cell.offset + beat * interval,
      point: pointOf(plan, cell).with(beatAxis, beat),
      isCheck: false,
    })),
  );
  return { kernel, pes: [...sites].map(([key, site]) => ({ site, isCheck: !cells.has(key) })), links, ports, steps };
}
