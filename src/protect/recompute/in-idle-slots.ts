import type { Monitor } from '../../array/alarms.js';
import type { Control } from '../../array/block/control.js';
import { elementsOf } from '../../array/block/mesh.js';
import type { Timetable } from '../../array/block/timetable.js';
import { hasOwnArithmetic } from '../../array/open-cell.js';
import type { OpenCell, Splice } from '../../array/open-cell.js';
import { at, cached, get, groupBy, known, mapValues } from '../../base/collections.js';
import { anyOf, LOW } from '../../hdl/logic.js';
import { select } from '../../hdl/value.js';
import type { Point } from '../../kernel/domain.js';
import { alarmsOf } from './findings.js';
import type { Finding } from './findings.js';

/** An operation, and the PE that repeats it in the same cycle. */
interface Repeat {
  readonly time: number;
  readonly owner: number;
  readonly helper: number;
  /** The streams whose results are wanted. */
  readonly streams: readonly string[];
}

/** Under a transform nothing needs a token: which PEs are idle, and when, is known. */
interface Rota {
  readonly timetable: Timetable;
  readonly repeats: readonly Repeat[];
  /** The PEs with an operation that no neighbour is free for, or with arithmetic outside their cell. */
  readonly unrepeated: readonly Point[];
}

/** For each PE, the others that share a link with it. */
function neighboursOf({ routes }: Timetable): Map<number, Set<number>> {
  const neighbours = new Map<number, Set<number>>();
  for (const [pe, { supplies }] of Object.values(routes).flatMap(({ passages }) => [...passages])) {
    for (const { source } of supplies) {
      if (source.kind !== 'link' || source.from === pe) continue;
      cached(neighbours, pe, () => new Set()).add(source.from);
      cached(neighbours, source.from, () => new Set()).add(pe);
    }
  }
  return neighbours;
}

/** As many of the busy PEs as can be, each with an idle neighbour of its own. Gives the owner by its helper. */
function matching(busy: readonly number[], idleBeside: (pe: number) => readonly number[]): Map<number, number> {
  const owners = new Map<number, number>();
  const find = (owner: number, tried: Set<number>): boolean => {
    const free = idleBeside(owner).find((helper) => !owners.has(helper));
    const helper =
      free ?? idleBeside(owner).find((taken) => !tried.has(taken) && find(known(owners, taken), tried.add(taken)));
    if (helper !== undefined) owners.set(helper, owner);
    return helper !== undefined;
  };
  for (const owner of busy) find(owner, new Set());
  return owners;
}

export function rotaOf(plain: Timetable): Rota | string {
  const { placement, taskOf, mapping } = plain;
  const changed = mapping.kernel.streams.flatMap(({ name, next }) => (next ? name : []));
  const operations = placement.order
    .map((id) => ({
      time: placement.timeOf(id),
      owner: placement.peOf(id),
      streams: changed.filter((name) => taskOf(id)?.gives.has(name)),
    }))
    .filter(({ streams }) => streams.length > 0);
  const neighbours = neighboursOf(plain);
  const [repeats, unrepeated] = [new Array<Repeat>(), new Set<number>()];
  for (const together of groupBy(operations, ({ time }) => time).values()) {
    const busy = new Set(together.map(({ owner }) => owner));
    const owners = matching([...busy], (pe) =>
      [...(neighbours.get(pe) ?? [])].filter((other) => !busy.has(other)).sort((left, right) => left - right),
    );
    const helpers = new Map([...owners].map(([helper, owner]) => [owner, helper]));
    for (const operation of together) {
      const helper = helpers.get(operation.owner);
      if (helper === undefined) unrepeated.add(operation.owner);
      else repeats.push({ ...operation, helper });
    }
  }
  if (2 * unrepeated.size > new Set(operations.map(({ owner }) => owner)).size) {
    return 'its mapping leaves most PEs with no idle neighbour to repeat them, and a job of a set length has no room for tokens';
  }

  for (const [pe, element] of elementsOf(plain, true)) if (hasOwnArithmetic(element)) unrepeated.add(pe);

  // A PE is now also in use while it helps, which a later job must wait for.
  const spans = new Map<number, number[]>();
  for (const { time, owner } of operations) cached(spans, owner, () => []).push(time);
  for (const { time, helper } of repeats) cached(spans, helper, () => []).push(time);
  const lengthOf = (times: number[]): number =>
    at(
      times.sort((left, right) => left - right),
      times.length - 1,
    ) -
    at(times, 0) +
    1;
  const period = [...spans.values()].reduce((most, times) => Math.max(most, lengthOf(times)), plain.period);
  return { timetable: { ...plain, period }, repeats, unrepeated: [...unrepeated].map((pe) => at(placement.sites, pe)) };
}

export function spliceInIdleSlots({ timetable, repeats }: Rota, control: Control, monitor: Monitor): Splice {
  return (m, opened) => {
    const { sites } = timetable.placement;
    const views = new Map(opened.map((view) => [view.site.join(), view]));
    const viewOf = (pe: number): OpenCell => known(views, at(sites, pe).join());
    const timesOf = (some: readonly Repeat[]): number[] => some.map(({ time }) => time);
    const helped = groupBy(repeats, ({ helper }) => viewOf(helper));
    for (const view of opened) {
      const operands = [...groupBy(helped.get(view) ?? [], ({ owner }) => owner)].reduce((usual, [owner, own]) => {
        const isDue = control.send(m, control.sequencer.at(timesOf(own)));
        return mapValues(usual, (value, net) => select(isDue, get(viewOf(owner).own, net), value));
      }, view.own);
      view.close(operands, view.raw);
    }
    const findings = [...groupBy(repeats, ({ owner, helper }) => `${owner} ${helper}`).values()].map(
      (pair): Finding => {
        const [owner, helper] = [viewOf(at(pair, 0).owner), viewOf(at(pair, 0).helper)];
        const mismatches = Object.entries(owner.raw).flatMap(([stream, value]) => {
          const times = timesOf(pair.filter(({ streams }) => streams.includes(stream)));
          return times.length > 0
            ? control.send(m, control.whenReal('repeated', times)).and(value.ne(get(helper.raw, stream)))
            : [];
        });
        return { fixed: LOW, failed: anyOf(mismatches) };
      },
    );
    return alarmsOf(m, findings, false, monitor);
  };
}
