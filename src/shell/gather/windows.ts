import type { Hardening } from '../../array/index.js';
import { ascending, at, cached, count, known } from '../../base/index.js';
import {
  allOf,
  bitsFor,
  bool,
  gated,
  incremented,
  select,
  uint,
  Value,
  type Bit,
  type Module,
} from '../../hdl/index.js';
import { constantNode } from '../../hdl/nodes/index.js';
import { innerStream, Part, qualified } from '../../hdl/signals/index.js';
import { leaderIntake } from '../intake.js';
import { axisOf, driveLanes, readLanes, type PacketLayout, type WindowLayout } from '../packets.js';
import { operandAt } from '../stage/flow.js';
import { lineBuffer, lineBuffers, type LineBuffer } from './line-buffers.js';
import type { Feed, Source, Tap } from './source.js';
import { windowControl, type WindowControl } from './window-control.js';

/** A longer gap between two taps is a RAM. */
const MOST_REGISTERS = 8;

export function initOf({ inner, init }: Feed): Value {
  return new Value(constantNode(inner.type, init));
}

/** Place 0 of a delay line has the beat that entered last. */
function placeOf({ delay, width }: WindowLayout, { down, across }: Tap): number {
  return delay - down * width - across;
}

/** The places that a port's taps read, each with the steps to it from the one before. */
function tappedPlaces(
  window: WindowLayout,
  { feeds }: Source,
): { readonly place: number; readonly gap: number; readonly isRam: boolean }[] {
  const places = ascending(
    feeds.flatMap(({ taps }) => taps.flat()).flatMap((tap) => (tap.lane === undefined ? [] : placeOf(window, tap))),
  );
  return places.map((place, turn) => {
    const gap = place - (places[turn - 1] ?? -1);
    return { place, gap, isRam: gap > MOST_REGISTERS };
  });
}

/** Gives the function that drives a ring's addresses. Rings of one depth share them. */
function ringsIn(m: Part, steps: Bit): (buffer: LineBuffer) => void {
  const pointers = new Map<number, { readonly now: Value; readonly next: Value; readonly isFilled: Bit }>();
  return (buffer) => {
    const { depth } = buffer;
    const { now, next, isFilled } = cached(pointers, depth, () => {
      const state = m.group(`The place in the rings of ${depth} words, and whether each has been written.`);
      const place = state.register(`ring_${depth}`, uint(bitsFor(depth)));
      const wraps = place.eq(depth - 1);
      const after = select(wraps, 0, incremented(place)).named(`ring_${depth}_next`);
      const filled = state.register(`ring_${depth}_filled`, bool).set(1, { when: steps.and(wraps) });
      return { now: place.set(after, { when: steps }), next: after, isFilled: filled };
    });
    m.drive(buffer.steps, steps);
    m.drive(buffer.writeAt, now);
    m.drive(buffer.readAt, next);
    m.drive(buffer.isFilled, isFilled);
  };
}

/** A window unit while it is being built. */
interface Unit {
  readonly m: Part;
  readonly window: WindowLayout;
  readonly control: WindowControl;
  readonly addBuffer: (buffer: LineBuffer) => void;
}

/** A port's lanes at each place that has a tap. */
function delayLine(
  { m, window, control, addBuffer }: Unit,
  source: Source,
  entering: readonly Value[],
): Map<number, readonly Value[]> {
  const [{ port }, places] = [source, tappedPlaces(window, source)];
  // What goes into a RAM has a reset, so that all copies write the same and its code is right.
  const reset = places.some(({ isRam }) => isRam) ? 0 : 'none';
  let lanes = entering;
  const taps = places.map(({ place, gap, isRam }) => {
    if (isRam) {
      const buffer = lineBuffer(`${port.name}_to_${place}`, port, gap);
      addBuffer(buffer);
      buffer.lanes.forEach((wires, lane) => m.drive(wires.entering, at(lanes, lane)));
      lanes = buffer.lanes.map(({ leaving }) => m.read(leaving));
    }
    for (const back of isRam ? [] : count(gap).reverse())
      lanes = lanes.map((value, lane) =>
        m
          .register(`${port.name}_${lane}_at_${place - back}`, port.type, { reset, role: 'skew' })
          .set(value, { when: control.steps }),
      );
    return [place, lanes] as const;
  });
  return new Map(taps);
}

function offerWindows(unit: Unit, source: Source, arriving: readonly Value[], valid: (feed: Feed) => Bit): void {
  const { m, window, control } = unit;
  const outside = gated(initOf(at(source.feeds, 0)), control.isPadding.not());
  const line = delayLine(
    unit,
    source,
    arriving.map((value) => select(control.hasEnded, outside, value)),
  );
  for (const feed of source.feeds) {
    const [axis, init] = [innerStream(axisOf(feed.inner)), initOf(feed)];
    const lanes = at(feed.taps, 0).map((tap) =>
      tap.lane === undefined
        ? init
        : select(control.isInside(tap.down, tap.across), at(known(line, placeOf(window, tap)), tap.lane), init),
    );
    m.drive(axis.valid, valid(feed));
    driveLanes(m, feed.inner, lanes, qualified(axis.data, axis.valid));
    m.drive(qualified(axis.last, axis.valid), control.last);
  }
}

/** Makes a beat for the array of each window of some ports, of which the first is the leader. */
export function windows(
  { keep }: PacketLayout,
  window: WindowLayout,
  sources: readonly Source[],
  hardening: Hardening,
): Module[] {
  const m = new Part('windows', `Takes the windows of ${window.streams.join(' and ')} from a delay line.`, 'control');
  const [{ port }, feeds] = [at(sources, 0), sources.flatMap((source) => source.feeds)];
  const [leader, others] = [leaderIntake(m, port, keep), sources.slice(1).map((source) => operandAt(m, source.port))];
  const readyOf = (feed: Feed): Bit => m.read(innerStream(axisOf(feed.inner)).ready);
  const above = feeds.flatMap(({ taps }) => taps.flat()).reduce((most, { down }) => Math.max(most, -down), 0);
  const control = windowControl(m, window, above, {
    present: allOf([leader, ...others].map(({ present }) => present)),
    isLast: leader.last,
    ready: allOf(feeds.map(readyOf)),
  });
  const when = leader.close(control.takes, leader.last);
  const arriving = [
    readLanes(m, port).map((value, lane) =>
      m.register(`${port.name}_${lane}`, port.type, { reset: 'none', role: 'input' }).set(value, { when }),
    ),
    ...others.map(({ lanes }) => lanes),
  ];
  for (const other of others) other.close(control.takes, leader.last);
  if (keep)
    m.drive(
      innerStream(axisOf(at(feeds, 0).inner)).user,
      m.group("The tuser of the packet's last beat.").register('keeps', bool).set(leader.user, { when: control.takes }),
    );

  const [buffers, address] = [new Array<LineBuffer>(), ringsIn(m, control.steps)];
  const addBuffer = (buffer: LineBuffer): void => {
    buffers.push(buffer);
    address(buffer);
  };
  // The array's inputs take a window together.
  const valid = (feed: Feed): Bit => allOf([control.valid, ...feeds.filter((other) => other !== feed).map(readyOf)]);
  sources.forEach((source, place) =>
    offerWindows({ m, window, control, addBuffer }, source, at(arriving, place), valid),
  );
  return [hardening.logic(m.finish()), ...(buffers.length > 0 ? [lineBuffers(buffers, hardening)] : [])];
}

export function hasLineBuffers(window: WindowLayout, sources: readonly Source[]): boolean {
  return sources.some((source) => tappedPlaces(window, source).some(({ isRam }) => isRam));
}
