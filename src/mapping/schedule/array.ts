import { controlSource, laneAt, laneSource, probePort, tapKey } from '../../array/index.js';
import type { Channel, Link, Reading, Source, SystolicArray, Variant } from '../../array/index.js';
import { at, byName, cached, count, get, listOf, own, type Dictionary } from '../../base/index.js';
import { flag, signal, type Signal } from '../../hdl/signals/index.js';
import { outputsOf, probeLabel, type Point, type Stream } from '../../kernel/index.js';
import type { Origin, PeRoute } from './routes.js';
import type { Schedule } from './schedule.js';
import type { FixedMapping } from './transform.js';

/** A stream in one PE, which may not use all the supplies of its variant. */
type Routing = Omit<PeRoute, 'supplies' | 'works'> & {
  readonly supplies: readonly Origin[];
  readonly computes: boolean;
};

function supplyPort({ name, type }: Stream, supply: number): Signal {
  return signal(supply === 0 ? name : `${name}:${supply}`, type);
}

function selectPort({ name }: Stream, supply: number): Signal<1> {
  return flag(`${name}:takes_${supply}`);
}

function worksPort({ name }: Stream): Signal<1> {
  return flag(`${name}:works`);
}

function channelOf(stream: Stream, { supplies, computes, passesIdle, holds, taps }: Routing): Channel {
  const [works, isWanted] = [worksPort(stream), taps.length > 0];
  return {
    supplies: supplies.map(({ kind }, supply) => ({
      from: kind === 'init' ? 'init' : supplyPort(stream, supply),
      when: selectPort(stream, supply),
    })),
    computes,
    register: isWanted
      ? { when: holds ? works : undefined, works: computes && passesIdle ? works : undefined }
      : undefined,
    taps,
  };
}

export function scheduledVariant(
  { kernel, pipeline = 0 }: FixedMapping,
  routings: Dictionary<Routing>,
  fixed: Dictionary<number>,
): Variant {
  const streams = kernel.streams.filter(({ name }) => own(routings, name));
  const handed = streams.flatMap(({ name }) => (get(routings, name).taps.length > 0 ? name : []));
  return {
    kind: 'cell',
    name: 'pe',
    about: `One cell of ${kernel.name}, which hands on ${listOf(handed)}.`,
    kernel,
    channels: byName(streams, (stream) => channelOf(stream, get(routings, stream.name))),
    readings: byName(kernel.probes, ({ name }): Reading => {
      const value = own(fixed, name);
      return value === undefined ? { kind: 'port' } : { kind: 'constant', value };
    }),
    stages: count(pipeline).map(() => ({})),
  };
}

function routesAt({ mapping, routes }: Schedule, pe: number): (readonly [Stream, PeRoute])[] {
  return mapping.kernel.streams.flatMap((stream) => {
    const route = get(routes, stream.name).byPe.get(pe);
    return route ? [[stream, route] as const] : [];
  });
}

function variantAt(schedule: Schedule, pe: number, variants: Map<string, Variant>): Variant {
  const routings = routesAt(schedule, pe).map(([{ name, next }, { supplies, works, passesIdle, holds, taps }]) => {
    // Only what shows in the PE's hardware, so that as many PEs as possible share a module.
    const computes = next !== undefined && works.length > 0;
    const kinds = supplies.map(({ origin }): Origin => ({ kind: origin.kind === 'init' ? 'init' : 'port' }));
    return [name, { supplies: kinds, computes, passesIdle: computes && passesIdle, holds, taps }] as const;
  });
  const fixed = schedule.mapping.kernel.probes.flatMap(({ name, relation }) => {
    const values = new Set(at(schedule.readings, pe).get(name)?.values);
    // An index's value comes through a port even where it is constant, or no two PEs would be alike.
    return values.size === 0 || (relation && values.size === 1) ? [[name, Number(values.has(1n))] as const] : [];
  });
  return cached(variants, JSON.stringify([routings, fixed]), () =>
    scheduledVariant(schedule.mapping, Object.fromEntries(routings), Object.fromEntries(fixed)),
  );
}

function leaving({ placement }: Schedule, stream: Stream, pe: number, delay: number): Link {
  return { kind: 'link', stream, from: at(placement.sites, pe), port: tapKey(stream.name, delay), delay };
}

/** A PE's inputs. `numberOf` maps each of its supplies to the variant's. */
export function inputsAt(
  schedule: Schedule,
  pe: number,
  numberOf: (stream: Stream, origin: Origin, own: number) => number,
): Dictionary<Source> {
  const inputs: Record<string, Source> = {};
  const highAt = (times: readonly number[]): Source => controlSource({ kind: 'times', times });
  for (const [stream, { supplies, works }] of routesAt(schedule, pe)) {
    supplies.forEach(({ origin, times }, position) => {
      const supply = numberOf(stream, origin, position);
      const { key } = supplyPort(stream, supply);
      if (origin.kind === 'link') inputs[key] = leaving(schedule, stream, origin.from, origin.delay);
      if (origin.kind === 'port') inputs[key] = laneSource(stream, at(schedule.placement.sites, pe));
      inputs[selectPort(stream, supply).key] = highAt(times);
    });
    inputs[worksPort(stream).key] = highAt(works);
  }
  for (const probe of schedule.mapping.kernel.probes) {
    const { times = [], values = [] } = at(schedule.readings, pe).get(probe.name) ?? {};
    if (values.length === 0) continue;
    inputs[probePort(probe).key] = probe.relation
      ? highAt(times.filter((_, index) => values[index] === 1n))
      : controlSource({ kind: 'count', name: probeLabel(probe), type: probe.type, times, values });
  }
  return inputs;
}

/** The array of a transform. A PE that would hand nothing on is left out. */
export function scheduledArray(schedule: Schedule): SystolicArray {
  const { mapping, placement, routes, domain } = schedule;
  const [{ kernel, checks }, { sites }, variants] = [mapping, placement, new Map<string, Variant>()];
  const used = [...sites.keys()].filter((pe) => routesAt(schedule, pe).some(([, { taps }]) => taps.length > 0));
  const isCheck = (point: Point): boolean =>
    checks !== undefined && at(point, kernel.indices.indexOf(checks.index)) >= checks.from;
  return {
    name: 'mesh',
    about: `The PEs of ${kernel.name} and their links.`,
    kernel,
    space: mapping.transform.space,
    pes: used.map((pe) => ({
      site: at(sites, pe),
      time: 0,
      variant: variantAt(schedule, pe, variants),
      inputs: inputsAt(schedule, pe, (_stream, _origin, position) => position),
    })),
    outlets: outputsOf(kernel).flatMap((stream) =>
      [...new Set(get(routes, stream.name).transfers.map(({ pe }) => pe))].map((pe) => ({
        stream,
        signal: laneAt(stream, at(sites, pe)),
        source: leaving(schedule, stream, pe, 1),
        at: 0,
      })),
    ),
    operations: () =>
      placement.order.map((id) => {
        const point = domain.pointAt(id);
        return { site: at(sites, placement.peOf(id)), time: placement.timeOf(id), point, isCheck: isCheck(point) };
      }),
  };
}
