import { blockLayout, blockParts, timedBlueprint } from '../../array/block/block.js';
import type { Control } from '../../array/block/control.js';
import { probeSignal } from '../../array/block/mesh.js';
import { PE_KEYS, ringsOf, timedElement } from '../../array/block/pe.js';
import type { Fitting } from '../../array/block/pe.js';
import { RANKS } from '../../array/block/routes.js';
import type { Passage, Source } from '../../array/block/routes.js';
import { edgeKey } from '../../array/block/timetable.js';
import type { Timetable } from '../../array/block/timetable.js';
import { probeKey } from '../../array/position.js';
import { at, byName, cached, count, get, known, mapValues } from '../../base/collections.js';
import { Part } from '../../hdl/assemble.js';
import type { Module } from '../../hdl/module.js';
import { constant } from '../../hdl/value.js';
import type { Value } from '../../hdl/value.js';
import { outputsOf } from '../../kernel/kernel.js';
import type { Stream } from '../../kernel/kernel.js';
import { ONE_WAY, Shifter } from './line.js';
import type { Hop, Line, SparedLine } from './line.js';

/** A supply as any cell of the line can have it. A link's `from` is 0 for the cell itself, and -1 for the one before. */
type Inlet = Source;

/** What one stream needs in some PE or other. */
interface Union {
  readonly inlets: readonly Inlet[];
  readonly passages: readonly (Passage | undefined)[];
  readonly fitting: Fitting;
}

const idOf = (inlet: Inlet): string => Object.values(inlet).join();

/** The PEs by their numbers in the timetable, in the order in which values pass them. */
function orderOf({ placement, routes }: Timetable): number[] | string {
  const { sites } = placement;
  if (sites.some((site) => site.length > 1)) return 'its PEs stand in a plane, and not in a line';
  const rising = count(sites.length).sort((left, right) => at(at(sites, left), 0) - at(at(sites, right), 0));
  const places = new Map(rising.map((pe, place) => [pe, place]));
  const steps = new Set(
    Object.values(routes).flatMap(({ passages }) =>
      [...passages].flatMap(([pe, { supplies }]) =>
        supplies.flatMap(({ source }) =>
          source.kind === 'link' && source.from !== pe ? known(places, pe) - known(places, source.from) : [],
        ),
      ),
    ),
  );
  if (steps.size > 1 || [...steps].some((step) => Math.abs(step) > 1)) return ONE_WAY;
  return steps.has(-1) ? rising.reverse() : rising;
}

function inletOf(source: Source, pe: number): Inlet {
  return source.kind === 'link' ? { ...source, from: source.from === pe ? 0 : -1 } : source;
}

function unionOf({ routes }: Timetable, order: readonly number[], { name, next }: Stream): Union | string {
  const passages = order.map((pe) => get(routes, name).passages.get(pe));
  const present = passages.filter((passage) => passage !== undefined);
  const holds = present.some((passage) => passage.holds);
  if (holds && present.some((passage) => !passage.holds && passage.taps.length > 0))
    return `stream ${name} stays in some of its PEs and passes through others`;
  const all = order.flatMap((pe, place) => passages[place]?.supplies.map(({ source }) => inletOf(source, pe)) ?? []);
  const inlets = [...new Map(all.map((inlet) => [idOf(inlet), inlet])).values()].sort(
    (left, right) => RANKS[left.kind] - RANKS[right.kind],
  );
  const computes = next !== undefined && present.some(({ works }) => works.length > 0);
  const fitting = {
    supplies: inlets.map(({ kind }) => kind === 'init'),
    bypasses: computes && present.some(({ passesIdle }) => passesIdle),
    holds,
    computes,
    taps: [...new Set(present.flatMap(({ taps }) => taps))].sort((left, right) => left - right),
  };
  return { inlets, passages, fitting };
}

interface Layout extends Line {
  readonly timetable: Timetable;
  readonly order: readonly number[];
  readonly unions: Readonly<Record<string, Union>>;
}

/** Like cells, each of which has all that any PE has, and gets the strobes of the one that it stands for. */
function lineMesh(layout: Layout, control: Control): Module {
  const { timetable, order, unions, needed, spares } = layout;
  const { kernel } = timetable.mapping;
  const m = new Part('mesh', { about: `A line of like cells for ${kernel.name}, each of which can be bypassed.` });
  const element = timedElement(kernel, { fittings: mapValues(unions, ({ fitting }) => fitting), fixed: {} }, false);
  const cells = count(needed + spares).map((cell) => m.place(element, [cell]));
  const shifter = new Shifter(m, layout);
  const stored = (name: string, value: Value): Value => m.register(name, value.type, { reset: 'none' }).set(value);
  const hop: Hop = (name, value, late) => stored(`${name}_d${late + 1}`, value);
  const leaving = (cell: number, stream: string, delay: number): Value =>
    get(at(cells, cell).outputs, PE_KEYS.tap(stream, delay));
  const channels = new Map<string, Value[]>();
  const channel = (stream: string, delay: number): Value[] =>
    cached(channels, PE_KEYS.tap(stream, delay), () =>
      shifter.channel(PE_KEYS.tap(stream, delay), (cell) => leaving(cell, stream, delay), stored),
    );

  cells.forEach((instance, cell) => {
    const drivers = new Map<string, () => Value | undefined>();
    const shifted = (key: string, valueOf: (pe: number) => Value | undefined): void =>
      void drivers.set(key, () => shifter.inward(key, cell, valueOf, () => hop));
    const strobe = (times: readonly number[] = []): Value | undefined =>
      times.length > 0 ? control.send(m, control.sequencer.at(times)) : undefined;
    for (const { name, type } of kernel.streams) {
      const { inlets, passages, fitting } = get(unions, name);
      inlets.forEach((inlet, supply) => {
        const timesAt = (pe: number): readonly number[] | undefined =>
          passages[pe]?.supplies.find(({ source }) => idOf(inletOf(source, at(order, pe))) === idOf(inlet))?.times;
        const key = PE_KEYS.supply(name, supply);
        if (inlet.kind !== 'link')
          shifted(key, (pe) => timesAt(pe) && m.read(edgeKey(timetable, name, at(order, pe)), type));
        else
          drivers.set(key, () =>
            inlet.from === 0 ? leaving(cell, name, inlet.delay) : channel(name, inlet.delay)[cell - 1],
          );
        shifted(PE_KEYS.select(name, supply), (pe) => strobe(timesAt(pe)));
      });
      shifted(PE_KEYS.works(name), (pe) => strobe(passages[pe]?.works));
      for (const words of ringsOf(fitting.taps))
        drivers.set(PE_KEYS.ring(words), () => control.send(m, control.ring(words)));
    }
    for (const probe of kernel.probes) {
      shifted(probeKey(probe), (pe) => {
        const readings = at(timetable.readings, at(order, pe)).get(probe.name);
        const isEverSet = readings?.values.some((value) => value !== 0n);
        return readings && isEverSet ? control.send(m, probeSignal(control, probe, readings)) : undefined;
      });
    }
    instance.link(
      Object.fromEntries(element.inputs.map(({ key, type }) => [key, known(drivers, key)() ?? constant(0, type)])),
    );
  });

  const outlets = outputsOf(kernel).flatMap(({ name }) =>
    [...new Set(get(timetable.routes, name).transfers.map(({ pe }) => pe))].map((pe): [string, Value] => [
      edgeKey(timetable, name, pe),
      shifter.outward(name, order.indexOf(pe), (cell) => leaving(cell, name, 1), hop),
    ]),
  );
  return m.finish(Object.fromEntries(outlets));
}

/** A line that follows a timetable, with spares. Its results come as many cycles later. */
export function timedLine(plain: Timetable, spares: number): SparedLine | string {
  const order = orderOf(plain);
  if (typeof order === 'string') return order;
  const { kernel, computes = kernel } = plain.mapping;
  const found = byName(kernel.streams, (stream) => unionOf(plain, order, stream));
  const objection = Object.values(found).find((union) => typeof union === 'string');
  if (objection !== undefined) return objection;
  const later = byName(outputsOf(computes), ({ name }) =>
    get(plain.exchanges, name).map((exchange) => ({ ...exchange, time: exchange.time + spares })),
  );
  const timetable = { ...plain, exchanges: { ...plain.exchanges, ...later }, end: plain.end + spares };
  const layout = { timetable, order, unions: found as Record<string, Union>, needed: order.length, spares };
  const parts = (): Module[] => blockParts(timetable, { mesh: (control) => lineMesh(layout, control) });
  return { blueprint: timedBlueprint(timetable, computes, blockLayout(timetable), parts), needed: order.length };
}
