import type { SystolicArray } from '../../array/index.js';
import { ascending, at, byName, count, get, known } from '../../base/index.js';
import { NO_LINE, NOT_ONE_WAY } from '../common.js';
import { inputsAt, scheduledArray, scheduledVariant } from './array.js';
import { RANKS, type Origin } from './routes.js';
import type { Schedule } from './schedule.js';

/** The PEs by their numbers in the schedule, in the order in which values pass them. */
function orderOf({ placement: { sites }, routes }: Schedule): number[] | string {
  if (sites.some((site) => site.length > 1)) return NO_LINE;
  const rising = count(sites.length).sort((left, right) => at(at(sites, left), 0) - at(at(sites, right), 0));
  const places = new Map(rising.map((pe, place) => [pe, place]));
  const steps = new Set<number>();
  for (const [pe, { supplies }] of Object.values(routes).flatMap(({ byPe }) => [...byPe])) {
    for (const { origin } of supplies)
      if (origin.kind === 'link' && origin.from !== pe) steps.add(known(places, pe) - known(places, origin.from));
  }
  if (steps.size > 1 || [...steps].some((step) => Math.abs(step) > 1)) return NOT_ONE_WAY;
  return steps.has(-1) ? rising.reverse() : rising;
}

/** A supply's kind in the line: a link comes from the PE itself, or from the one before. */
function shapeIn(origin: Origin, pe: number): string {
  return origin.kind === 'link' ? [origin.from === pe, origin.delay].join() : origin.kind;
}

/** The array as a one-way line of identical PEs, or why it cannot be one. */
export function scheduledLine(schedule: Schedule): SystolicArray | string {
  const order = orderOf(schedule);
  if (typeof order === 'string') return order;
  const { mapping, routes, placement } = schedule;
  const unions = byName(mapping.kernel.streams, ({ name, next }) => {
    const all = order.flatMap((pe) => {
      const route = get(routes, name).byPe.get(pe);
      return route ? { ...route, pe } : [];
    });
    const shapes = new Map(
      all.flatMap(({ supplies, pe }) => supplies.map(({ origin }) => [shapeIn(origin, pe), origin] as const)),
    );
    const supplies = [...shapes].sort(([, left], [, right]) => RANKS[left.kind] - RANKS[right.kind]);
    return {
      shapes: supplies.map(([shape]) => shape),
      supplies: supplies.map(([, origin]) => origin),
      computes: next !== undefined && all.some(({ works }) => works.length > 0),
      passesIdle: all.some(({ passesIdle }) => passesIdle),
      holds: all.some(({ holds }) => holds),
      passes: all.some(({ holds, taps }) => !holds && taps.length > 0),
      taps: ascending(all.flatMap(({ taps }) => taps)),
    };
  });
  const [mixed] = Object.entries(unions).find(([, { holds, passes }]) => holds && passes) ?? [];
  if (mixed !== undefined) return `stream ${mixed} stays in some of its PEs and passes through others`;

  const variant = scheduledVariant(mapping, unions, {});
  const pes = order.map((pe) => ({
    site: at(placement.sites, pe),
    time: 0,
    variant,
    inputs: inputsAt(schedule, pe, ({ name }, origin) => get(unions, name).shapes.indexOf(shapeIn(origin, pe))),
  }));
  return { ...scheduledArray(schedule), pes };
}
