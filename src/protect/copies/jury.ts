import { mergeAlarms } from '../../array/alarms.js';
import type { Alarm, Monitor } from '../../array/alarms.js';
import type { Control } from '../../array/block/control.js';
import type { Transfer } from '../../array/block/routes.js';
import { edgeKey } from '../../array/block/timetable.js';
import type { Exchange, Timetable } from '../../array/block/timetable.js';
import { at, cached, count, get, groupBy } from '../../base/collections.js';
import { Part } from '../../hdl/assemble.js';
import type { Module } from '../../hdl/module.js';
import { bool } from '../../hdl/type.js';
import type { Value } from '../../hdl/value.js';
import type { Point } from '../../kernel/domain.js';
import type { Stream } from '../../kernel/kernel.js';
import type { Rule } from '../verdict.js';

/** How the copies of each result are brought together. */
export interface Procedure {
  readonly rule: Rule;
  readonly corrects: boolean;
  /** Results share a judge only if their points agree in this, and they come in different cycles. */
  readonly judgeOf?: (point: Point) => number;
  /** Orders a result's copies for the rule. By default they go by their PEs, which needs the fewest multiplexers. */
  readonly seatOf?: (point: Point) => number;
}

/** The copies of one element, which are judged in the cycle after the last is computed. */
interface Hearing {
  readonly place: number;
  readonly time: number;
  readonly copies: readonly Transfer[];
}

/** For each judge of an output, its hearings, earliest first. */
type Jury = readonly (readonly Hearing[])[];

export function juryFor(
  { routes, domain, placement }: Timetable,
  { name }: Stream,
  { judgeOf, seatOf }: Procedure,
): Jury {
  const rankOf = ({ point, pe }: Transfer): Point =>
    seatOf ? [seatOf(domain.pointAt(point))] : at(placement.sites, pe);
  const bySeat = (left: Transfer, right: Transfer): number =>
    rankOf(left)
      .map((rank, axis) => rank - at(rankOf(right), axis))
      .find((difference) => difference !== 0) ?? 0;
  const hearings = [...groupBy(get(routes, name).transfers, ({ place }) => place)]
    .map(([place, copies]) => ({
      place,
      time: Math.max(...copies.map(({ time }) => time)) + 1,
      copies: copies.sort(bySeat),
    }))
    .sort((left, right) => left.time - right.time);
  const seated = new Map<string, number>();
  const judges = groupBy(hearings, ({ time, copies }) => {
    const bench = judgeOf?.(domain.pointAt(at(copies, 0).point)) ?? 0;
    const taken = seated.get(`${bench} ${time}`) ?? 0;
    seated.set(`${bench} ${time}`, taken + 1);
    return `${bench} ${taken}`;
  });
  return [...judges.values()];
}

function verdictKey(stream: string, judge: number): string {
  return `${stream}:verdict_${judge}`;
}

export function verdictsOf(jury: Jury, { name }: Stream): Exchange[] {
  return jury.flatMap((hearings, judge) =>
    hearings.map(({ place, time }) => ({ place, time, edge: verdictKey(name, judge) })),
  );
}

/** The comparators or voters of an output, with delays for the copies that come early. */
export function juryModule(
  timetable: Timetable,
  control: Control,
  stream: Stream,
  jury: Jury,
  { rule, corrects }: Procedure,
  monitor: Monitor,
): Module {
  const name = `${stream.name}_${corrects ? 'voters' : 'comparators'}`;
  const m = new Part(name, { role: 'checker', about: `Judges the copies of each element of ${stream.name}.` });
  const stored = (label: string, value: Value): Value =>
    m.register(label, stream.type, { reset: 'none' }).set(value.wrap(stream.type));
  const waiting = new Map<string, Value>();
  const waited = (edge: string, cycles: number): Value =>
    cycles === 0
      ? m.read(edge, stream.type)
      : cached(waiting, `${edge} ${cycles}`, () => stored(`${edge}_wait_${cycles}`, waited(edge, cycles - 1)));

  const alarms: Alarm[] = [[monitor.key(corrects ? 'corrected' : 'fault', name), monitor.test(m, name)]];
  const verdicts = jury.map((hearings, judge): [string, Value] => {
    const seats = count(at(hearings, 0).copies.length).map((seat) => {
      const sources = groupBy(hearings, ({ time, copies }) =>
        waited(edgeKey(timetable, stream.name, at(copies, seat).pe), time - at(copies, seat).time - 1),
      );
      const offers = [...sources].map(([value, group]) => ({ value, times: group.map(({ time }) => time) }));
      return control.inTurn(m, offers).named(`judge_${judge}_copy_${seat}`);
    });
    const { value, fixed, failed } = rule(seats);
    const sits = control.send(
      m,
      control.whenReal(
        `${stream.name}_judge_${judge}`,
        hearings.map(({ time }) => time),
      ),
    );
    alarms.push([monitor.key('fault', name), sits.and(failed)]);
    if (corrects) alarms.push([monitor.key('corrected', name), sits.and(fixed)]);
    return [verdictKey(stream.name, judge), stored(`verdict_${judge}`, value)];
  });
  const raised = Object.entries(mergeAlarms(alarms)).map(([key, bit]): [string, Value] => [
    key,
    m.register(key, bool).set(bit),
  ]);
  return m.finish(Object.fromEntries([...verdicts, ...raised]));
}
