import { at, cached, get, known } from '../../base/collections.js';
import { Part } from '../../hdl/assemble.js';
import type { Module } from '../../hdl/module.js';
import type { Value } from '../../hdl/value.js';
import { outputsOf } from '../../kernel/kernel.js';
import type { Stream } from '../../kernel/kernel.js';
import { probeLabel } from '../../kernel/index-space.js';
import type { Probe } from '../../kernel/index-space.js';
import { isOpenKey, viewOf } from '../open-cell.js';
import type { Splice } from '../open-cell.js';
import { probeKey } from '../position.js';
import type { Control } from './control.js';
import { PE_KEYS, ringsOf, timedElement } from './pe.js';
import type { Fitting, Outfit } from './pe.js';
import type { Passage } from './routes.js';
import { edgeKey } from './timetable.js';
import type { Readings, Timetable } from './timetable.js';

function passagesAt({ mapping, routes }: Timetable, pe: number): (readonly [Stream, Passage])[] {
  return mapping.kernel.streams.flatMap((stream) => {
    const passage = get(routes, stream.name).passages.get(pe);
    return passage ? [[stream, passage] as const] : [];
  });
}

function outfitOf(timetable: Timetable, pe: number): Outfit {
  const fittings = passagesAt(timetable, pe).map(
    ([{ name, next }, { supplies, works, passesIdle, holds, taps }]): [string, Fitting] => {
      const computes = next !== undefined && works.length > 0;
      return [
        name,
        {
          supplies: supplies.map(({ source }) => source.kind === 'init'),
          bypasses: computes && passesIdle,
          holds,
          computes,
          taps,
        },
      ];
    },
  );
  const fixed = timetable.mapping.kernel.probes.flatMap(({ name, relation }) => {
    const values = new Set(at(timetable.readings, pe).get(name)?.values);
    // An index's value comes through a port even where it is constant, or no two PEs would be alike.
    return values.size === 0 || (relation && values.size === 1) ? [[name, Number(values.has(1n))] as const] : [];
  });
  return { fittings: Object.fromEntries(fittings), fixed: Object.fromEntries(fixed) };
}

/** The module of each PE that has anything to do, by its number. */
export function elementsOf(timetable: Timetable, areOpen: boolean): Map<number, Module> {
  const kinds = new Map<string, Module>();
  const used = [...timetable.placement.sites.keys()].filter((pe) =>
    passagesAt(timetable, pe).some(([, { taps }]) => taps.length > 0),
  );
  return new Map(
    used.map((pe) => {
      const outfit = outfitOf(timetable, pe);
      return [pe, cached(kinds, JSON.stringify(outfit), () => timedElement(timetable.mapping.kernel, outfit, areOpen))];
    }),
  );
}

/** A probe's value in one PE, as the control has it. */
export function probeSignal({ sequencer }: Control, probe: Probe, { times, values }: Readings): Value {
  if (!probe.relation) return sequencer.number(probeLabel(probe), probe.type, times, values);
  return sequencer.at(times.filter((_, index) => values[index] === 1n));
}

/** The PEs and their links. */
export function timedMesh(timetable: Timetable, control: Control, splice?: Splice): Module {
  const { mapping, placement, routes, readings } = timetable;
  const { kernel } = mapping;
  const { sequencer } = control;
  const m = new Part('mesh', { about: `The PEs of ${kernel.name} and their links.` });
  const cells = new Map(
    [...elementsOf(timetable, splice !== undefined)].map(([pe, element]) => [
      pe,
      { element, instance: m.place(element, at(placement.sites, pe)) },
    ]),
  );
  const leaving = (stream: string, pe: number, delay: number): Value =>
    get(known(cells, pe).instance.outputs, PE_KEYS.tap(stream, delay));

  for (const [pe, { element, instance }] of cells) {
    const drivers = new Map<string, () => Value>();
    const controlled = (key: string, value: () => Value): void => void drivers.set(key, () => control.send(m, value()));
    for (const [{ name, type }, { supplies, works, taps }] of passagesAt(timetable, pe)) {
      supplies.forEach(({ source, times }, supply) => {
        drivers.set(PE_KEYS.supply(name, supply), () =>
          source.kind === 'link'
            ? leaving(name, source.from, source.delay)
            : m.read(edgeKey(timetable, name, pe), type),
        );
        controlled(PE_KEYS.select(name, supply), () => sequencer.at(times));
      });
      controlled(PE_KEYS.works(name), () => sequencer.at(works));
      for (const words of ringsOf(taps)) controlled(PE_KEYS.ring(words), () => control.ring(words));
    }
    for (const probe of kernel.probes) {
      controlled(probeKey(probe), () => probeSignal(control, probe, known(at(readings, pe), probe.name)));
    }
    instance.link(
      Object.fromEntries(element.inputs.flatMap(({ key }) => (isOpenKey(key) ? [] : [[key, known(drivers, key)()]]))),
    );
  }
  const spliced = splice?.(
    m,
    [...cells].map(([pe, { element, instance }]) => viewOf(at(placement.sites, pe), element, instance)),
  );

  const outlets = outputsOf(kernel).flatMap(({ name }) =>
    get(routes, name).transfers.map(({ pe }): [string, Value] => [edgeKey(timetable, name, pe), leaving(name, pe, 1)]),
  );
  return m.finish({ ...Object.fromEntries(outlets), ...spliced });
}
