import type { Hardening } from '../../array/index.js';
import { at } from '../../base/index.js';
import { allOf, choose, HIGH, ringCounter, type Module, type Value } from '../../hdl/index.js';
import { connect, innerStream, Part, qualified, signalsOf } from '../../hdl/signals/index.js';
import { axisOf, driveLanes, readLanes, streamPorts, type PacketLayout } from '../packets.js';
import { operandAt } from '../stage/flow.js';
import type { GatherPlan } from './plan.js';
import type { Feed, Source } from './source.js';
import { initOf, windows } from './windows.js';

function tapped(feed: Feed, lanes: readonly Value[], beat: number): Value[] {
  return at(feed.taps, beat).map(({ lane }) => (lane === undefined ? initOf(feed) : at(lanes, lane)));
}

/** It has no logic, and so needs no protection. */
function wiring({ keep, leader }: PacketLayout, { port, feeds }: Source): Module {
  const [m, feed] = [
    new Part(`${port.name}_wiring`, `Gives each lane of the array its value of ${port.name}.`),
    at(feeds, 0),
  ];
  const [outer, inner] = [axisOf(port), innerStream(axisOf(feed.inner))];
  driveLanes(m, feed.inner, tapped(feed, readLanes(m, port), 0), inner.data);
  for (const wire of ['valid', 'last', ...(keep && port.name === leader ? (['user'] as const) : [])] as const)
    m.drive(inner[wire], m.read(outer[wire]));
  m.drive(outer.ready, m.read(inner.ready));
  return m.finish();
}

/** A held input that comes whole, in one beat, and that the array loads row by row. */
function repeater({ port, feeds }: Source): Module {
  const m = new Part(`${port.name}_repeater`, `Gives each row of the array its values of ${port.name}.`, 'input');
  const [operand, rows] = [operandAt(m, port), at(feeds, 0).taps.length];
  const axes = feeds.map(({ inner }) => innerStream(axisOf(inner)));
  const moves = allOf([operand.present, ...axes.map(({ ready }) => m.read(ready))]).named('moves');
  const row = ringCounter(m.group('The row that is on offer.'), 'row', rows, moves);
  const isLast = row.eq(rows - 1).named('is_last');
  operand.close(moves.and(isLast), HIGH);
  feeds.forEach((feed, place) => {
    const [axis, beats] = [at(axes, place), feed.taps.map((_, beat) => tapped(feed, operand.lanes, beat))];
    const lanes = at(beats, 0).map((first, lane) =>
      beats.every((beat) => beat[lane] === first)
        ? first
        : choose(
            row,
            beats.map((beat) => at(beat, lane)),
          ),
    );
    m.drive(
      axis.valid,
      allOf([operand.present, ...axes.filter((other) => other !== axis).map(({ ready }) => m.read(ready))]),
    );
    driveLanes(m, feed.inner, lanes, qualified(axis.data, axis.valid));
    m.drive(qualified(axis.last, axis.valid), isLast);
  });
  return m.finish();
}

/** An engine whose inputs are gathered from the ports. */
export function behindGathering(array: Module, { layout, sources }: GatherPlan, hardening: Hardening): Module {
  const ofKind = (kind: Source['kind']): Source[] => sources.filter((source) => source.kind === kind);
  const parts = [
    ...ofKind('wired').map((source) => wiring(layout, source)),
    ...ofKind('repeated').map((source) => hardening.logic(repeater(source))),
    ...(layout.window ? windows(layout, layout.window, ofKind('windowed'), hardening) : []),
    {
      module: array,
      name: 'array',
      behind: sources.flatMap(({ feeds }) => feeds.flatMap(({ inner }) => signalsOf(axisOf(inner)))),
    },
  ];
  return connect('gathered', parts, streamPorts(layout), { about: `${array.about} Its inputs are gathered first.` });
}
