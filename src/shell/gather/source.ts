// What an input of a gathered core looks like, and which of its values goes to each lane of the array inside.
import { at, get, gridPoints, misuse, named, own, quote } from '../../base/index.js';
import { dot, heightAt, planeOf, plainIndicesOf, pointIn, shapeOf, stridesOf } from '../../kernel/index.js';
import type { Extents, Stream } from '../../kernel/index.js';
import { laneCells, type Gathering } from '../../mapping/index.js';
import { laidOut, type PacketLayout, type StreamLayout } from '../packets.js';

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

/** How a port's subscripts are shared between its beats and its lanes. */
interface Framing {
  /** Set if the input streams, and is not held. */
  readonly isPaced: boolean;
  readonly keepsBeats: boolean;
  /** The places of the subscripts that count beats. */
  readonly moved: readonly number[];
  readonly laneIndices: readonly string[];
}

export function refuse({ kernel, project }: Gathering, reason: string): never {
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
export function movedSubscripts(gathering: Gathering, { name, element }: Stream): number[] {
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

function framingOf(
  gathering: Gathering,
  stream: Stream,
  readers: readonly Stream[],
  inner: PacketLayout,
  size: Extents,
): Framing {
  const { beats, beatIndices } = named(inner.streams, stream.name);
  const framed = (keepsBeats: boolean, moved: readonly number[]): Framing => {
    const laneIndices = stream.subscripts.filter((_, place) => !moved.includes(place));
    return { isPaced: beats === undefined, keepsBeats, moved, laneIndices };
  };
  if (beats === undefined) return framed(true, movedSubscripts(gathering, stream));
  // A held input keeps the array's beats if its subscripts count those plainly.
  const rows = beatIndices.flatMap((axis) => get(gathering.groups, axis));
  const isPlain = (index: string): boolean => {
    const element = stream.element.filter((form) => own(form.indices, index));
    return plainIndicesOf({ ...stream, element }, size)?.join() === index;
  };
  const keepsBeats = readers.length === 1 && rows.every(isPlain);
  return framed(keepsBeats, keepsBeats ? rows.map((index) => stream.subscripts.indexOf(index)) : []);
}

function feedOf(gathering: Gathering, reader: Stream, framing: Framing, inner: PacketLayout, size: Extents): Feed {
  const [{ kernel, topology }, { isPaced, keepsBeats, moved, laneIndices }] = [gathering, framing];
  const [port, inArray] = [named(inner.streams, reader.name), named(topology.kernel.streams, reader.name)];
  const planes = reader.element.map((form) => planeOf(form, kernel.indices, size));
  const tapAt = (axes: readonly string[], site: readonly number[]): Tap => {
    const heights = planes.map((plane) => heightAt(plane, outerPoint(gathering, axes, site)));
    const lanes = heights.filter((_, place) => !moved.includes(place));
    const [down = 0, across = 0] = isPaced ? moved.map((place) => at(heights, place)) : [];
    const isInside = lanes.every((height, place) => height >= 0 && height < get(size, at(laneIndices, place)));
    return { lane: isInside ? dot(stridesOf(laneIndices, laneIndices, size), lanes) : undefined, down, across };
  };
  const beatAxes = keepsBeats ? [] : port.beatIndices;
  const grid = (axes: readonly string[]): number[][] => gridPoints(shapeOf(axes, inner.size));
  const taps = inArray.isGathered
    ? [laneCells(topology, inArray).map(({ site }) => tapAt(topology.mapping.axes, site))]
    : grid(beatAxes).map((beat) =>
        grid(port.laneIndices).map((lane) => tapAt([...beatAxes, ...port.laneIndices], [...beat, ...lane])),
      );
  return { inner: port, init: reader.init, taps };
}

export function sourceOf(gathering: Gathering, stream: Stream, inner: PacketLayout, size: Extents): Source {
  const { kernel, project } = gathering;
  const readers = kernel.streams.filter(({ name, laneOf = name }) => laneOf === stream.name);
  const framing = framingOf(gathering, stream, readers, inner, size);
  const rise = ({ element }: Stream): string =>
    element.map(({ indices }) => project.map((index) => indices[index]).join()).join(';');
  const odd = readers.find((reader) => rise(reader) !== rise(stream));
  if (odd) refuse(gathering, `stream ${odd.name} must move through ${stream.name} as that does`);

  const beatIndices = framing.moved.map((place) => at(stream.subscripts, place));
  const port = laidOut(stream, beatIndices, framing.laneIndices, size);
  const feeds = readers.map((reader) => feedOf(gathering, reader, framing, inner, size));
  if (!framing.isPaced) return { kind: framing.keepsBeats ? 'wired' : 'repeated', port, feeds };
  const isStill =
    beatIndices.every((index, turn) => index === project[turn]) &&
    feeds.every(({ taps }) => taps.flat().every(({ down, across }) => down === 0 && across === 0));
  return { kind: isStill && readers.length === 1 ? 'wired' : 'windowed', port, feeds };
}
