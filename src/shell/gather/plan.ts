// What each port of a gathered core looks like, and which of its values goes to each lane of the array inside.
import { at, get, gridPoints, misuse, named, own, quote } from '../../base/index.js';
import {
  dot,
  extentOf,
  heightAt,
  limitsOf,
  planeOf,
  plainIndicesOf,
  pointIn,
  portsOf,
  shapeOf,
  stridesOf,
} from '../../kernel/index.js';
import type { Extents, Stream } from '../../kernel/index.js';
import { laneCells, type Gathering } from '../../mapping/index.js';
import { laidOut, type PacketLayout, type StreamLayout, type WindowLayout } from '../packets.js';

/** A value of a port: its lane, and how many lines down and beats across it lies from a window's corner. No lane is the init. */
export interface Tap {
  readonly lane?: number;
  readonly down: number;
  readonly across: number;
}

/** One of the array's inputs. A held one that comes whole has taps for each of its beats, and any other just one list. */
export interface Feed {
  readonly inner: StreamLayout;
  readonly init: bigint;
  readonly taps: readonly (readonly Tap[])[];
}

/** A port whose beats are not the array's own. They are only wired to other lanes, or repeated, or made into windows. */
export interface Source {
  readonly kind: 'wired' | 'repeated' | 'windowed';
  readonly port: StreamLayout;
  readonly feeds: readonly Feed[];
}

export interface GatherPlan {
  readonly layout: PacketLayout;
  readonly sources: readonly Source[];
}

/** A port's register and the window's. */
const WINDOW_CYCLES = 2;

function refuse({ kernel, project }: Gathering, reason: string): never {
  throw misuse(`${quote(kernel.name)} cannot be projected along ${project.join(' and ')}: ${reason}.`, kernel.origin);
}

/** The user's indices at a point of the plainer kernel's axes, in a packet's first beat. */
function outerPoint({ kernel, groups, size }: Gathering, axes: readonly string[], site: readonly number[]): number[] {
  const places = axes.flatMap((axis, place) => {
    const group = get(groups, axis);
    return pointIn(shapeOf(group, size), at(site, place)).map((value, part) => [at(group, part), value] as const);
  });
  return kernel.indices.map((index) => places.find(([name]) => name === index)?.[1] ?? 0);
}

/** For each projected index, the subscript that it moves. */
function movedSubscripts(gathering: Gathering, { name, element }: Stream): number[] {
  const places = gathering.project.map((index) => {
    const [place, ...others] = element.flatMap((form, subscript) => (own(form.indices, index) ? subscript : []));
    const rises =
      place !== undefined &&
      get(at(element, place).indices, index) > 0 &&
      !element.some((form) => own(form.extents, index));
    return rises && others.length === 0
      ? place
      : refuse(gathering, `just one subscript of stream ${name} must rise with ${index}`);
  });
  return new Set(places).size < places.length ? refuse(gathering, `a subscript of stream ${name} has both`) : places;
}

function sourceOf(gathering: Gathering, stream: Stream, inner: PacketLayout, size: Extents): Source {
  const { kernel, groups, topology, project } = gathering;
  const readers = kernel.streams.filter(({ name, laneOf = name }) => laneOf === stream.name);
  const first = named(inner.streams, stream.name);
  const isPaced = first.beats === undefined;
  // A held input keeps the array's beats if its subscripts count those plainly.
  const rows = isPaced ? [] : first.beatIndices.flatMap((axis) => get(groups, axis));
  const isPlain = (index: string): boolean =>
    readers.every(
      (reader) =>
        plainIndicesOf(
          { ...reader, element: reader.element.filter((form) => own(form.indices, index)) },
          size,
        )?.join() === index,
    );
  const keepsBeats = isPaced || (readers.length === 1 && rows.every(isPlain));
  const moved = isPaced
    ? movedSubscripts(gathering, stream)
    : keepsBeats
      ? rows.map((index) => stream.subscripts.indexOf(index))
      : [];
  const laneIndices = stream.subscripts.filter((_, place) => !moved.includes(place));
  const port = laidOut(
    stream,
    moved.map((place) => at(stream.subscripts, place)),
    laneIndices,
    size,
  );

  const feeds = readers.map((reader): Feed => {
    const [own, { isGathered }] = [named(inner.streams, reader.name), named(topology.kernel.streams, reader.name)];
    const rise = (one: Stream): string =>
      one.element.map(({ indices }) => project.map((index) => indices[index]).join()).join(';');
    if (rise(reader) !== rise(stream))
      refuse(gathering, `stream ${reader.name} must move through ${stream.name} as that does`);
    const planes = reader.element.map((form) => planeOf(form, kernel.indices, size));
    const tapAt = (axes: readonly string[], site: readonly number[]): Tap => {
      const heights = planes.map((plane) => heightAt(plane, outerPoint(gathering, axes, site)));
      const [lanes, [down = 0, across = 0]] = [
        heights.filter((_, place) => !moved.includes(place)),
        isPaced ? moved.map((place) => at(heights, place)) : [],
      ];
      const isInside = lanes.every((height, place) => height >= 0 && height < get(size, at(laneIndices, place)));
      return { lane: isInside ? dot(stridesOf(laneIndices, laneIndices, size), lanes) : undefined, down, across };
    };
    const [beatAxes, grid] = [
      keepsBeats ? [] : own.beatIndices,
      (axes: readonly string[]): number[][] => gridPoints(shapeOf(axes, inner.size)),
    ];
    const taps = isGathered
      ? [
          laneCells(topology, named(topology.kernel.streams, reader.name)).map(({ site }) =>
            tapAt(topology.mapping.axes, site),
          ),
        ]
      : grid(beatAxes).map((beat) =>
          grid(own.laneIndices).map((lane) => tapAt([...beatAxes, ...own.laneIndices], [...beat, ...lane])),
        );
    return { inner: own, init: reader.init, taps };
  });
  const isStill =
    moved.every((place, turn) => at(stream.subscripts, place) === project[turn]) &&
    feeds.every(({ taps }) => taps.flat().every(({ down, across }) => down === 0 && across === 0));
  const isWired = isPaced ? isStill && readers.length === 1 : keepsBeats;
  return { kind: isWired ? 'wired' : isPaced ? 'windowed' : 'repeated', port, feeds };
}

function windowOf(gathering: Gathering, sources: readonly Source[], leader: string, size: Extents): WindowLayout {
  const { kernel, project } = gathering;
  const [time = '', across] = project;
  const shapes = sources.map(({ port }) => {
    const stream = named(kernel.streams, port.name);
    const [lines, line] = movedSubscripts(gathering, stream).map((place) => at(limitsOf(stream), place));
    const [strides, width] = [
      [get(lines?.indices ?? {}, time), line && across ? get(line.indices, across) : 1] as const,
      line ? extentOf(line, size) : 1,
    ];
    const reach = lines ? extentOf(lines, { ...size, [time]: 1 }) - 1 : 0;
    if (reach < 0 && port.name === leader)
      refuse(
        gathering,
        `stream ${leader} would have more windows than beats. Take ${-reach} off its padding, even to below 0, and send zeros after the data for the last windows`,
      );
    return { strides, width, reach: Math.max(0, reach) };
  });
  const [{ strides, width, reach }, outputs] = [at(shapes, 0), across === undefined ? 1 : get(size, across)];
  const odd = shapes.findIndex((shape) => JSON.stringify(shape) !== JSON.stringify(shapes[0]));
  if (odd > 0)
    refuse(
      gathering,
      `streams ${at(sources, 0).port.name} and ${at(sources, odd).port.name} differ in their strides or their lengths`,
    );
  const corner = (outputs - 1) * strides[1];
  if (corner >= width)
    refuse(
      gathering,
      `a line of ${at(sources, 0).port.name} has ${width} beats, which is too few for ${outputs} windows`,
    );
  const taps = sources.flatMap(({ feeds }) => feeds.flatMap((feed) => feed.taps.flat()));
  // A line's last window also waits until it is known whether another line of windows follows.
  const known = (reach + strides[0]) * width - 1 - corner;
  const delay = taps.reduce((most, tap) => Math.max(most, tap.down * width + tap.across), Math.max(0, known));
  return { streams: sources.map(({ port }) => port.name), strides, width, outputs, reach, delay };
}

/** `inner` is the array's own layout, which a scheme may have turned. */
export function planGathering(gathering: Gathering, inner: PacketLayout): GatherPlan {
  const { kernel, groups, project } = gathering;
  const time = at(project, 0);
  const fixed = portsOf(kernel).flatMap((stream) =>
    limitsOf(stream).flatMap((form, place) =>
      own({ ...form.indices, ...form.extents }, time)
        ? []
        : [[at(stream.subscripts, place), Math.max(1, extentOf(form, gathering.size))] as const],
    ),
  );
  const size = { ...Object.fromEntries(fixed), ...gathering.size };
  const expanded = (axes: readonly string[]): string[] => axes.flatMap((axis) => get(groups, axis));
  const leader = inner.leader ?? '';

  const planned = portsOf(kernel).map((stream): Source | StreamLayout => {
    const [port, plain] = [named(inner.streams, stream.name), plainIndicesOf(stream, size) ?? []];
    const [beatIndices, laneIndices] = [expanded(port.beatIndices), expanded(port.laneIndices)];
    const same = { ...port, subscripts: plain, beatIndices, laneIndices };
    const isAsItWas = named(gathering.topology.kernel.streams, stream.name) === stream;
    const isAlone = kernel.streams.every(({ laneOf }) => laneOf !== stream.name);
    const isSame = isAlone && plain.toSorted().join() === [...beatIndices, ...laneIndices].toSorted().join();
    if (isAsItWas) return port;
    return stream.direction === 'out' || isSame ? same : sourceOf(gathering, stream, inner, size);
  });
  // The window unit counts a packet's beats, so the leader goes through it whatever its taps are.
  if (project.length > 1 || planned.some((item) => 'kind' in item && item.kind === 'windowed')) {
    const stream = named(kernel.streams, leader);
    if (named(gathering.topology.kernel.streams, leader) === stream)
      refuse(gathering, `another input comes in windows, so stream ${leader} must be only read`);
    planned[portsOf(kernel).indexOf(stream)] = { ...sourceOf(gathering, stream, inner, size), kind: 'windowed' };
  }
  const sources = planned.filter((item) => 'kind' in item);
  const windowed = sources.filter(({ kind }) => kind === 'windowed');
  const window = windowed.length > 0 ? windowOf(gathering, windowed, leader, size) : undefined;
  const holdsOutput = inner.streams.some(({ direction, beats }) => direction === 'out' && beats !== undefined);
  if (window && (holdsOutput || inner.maxDepth !== undefined))
    refuse(
      gathering,
      `stream ${leader} is read in windows or by several streams, so nothing can build up along ${time}`,
    );

  const early = (inner.lead ?? 0) + Number(sources.some(({ kind }) => kind === 'repeated'));
  const lead = Math.max(0, early - (window ? WINDOW_CYCLES + window.delay : 0));
  const streams = planned.map((item) =>
    'kind' in item ? item.port : { ...item, latency: item.latency && item.latency + (window ? WINDOW_CYCLES : 0) },
  );
  const layout = {
    ...inner,
    streams,
    size,
    lengthIndex: time,
    lead: lead > 0 ? lead : undefined,
    ...(window && { window, fullRateBeats: undefined }),
  };
  return { layout, sources };
}
