import { at, count, get, itemAt, keyed, lazily, mapped, misuse, named, product, type Sequence } from '../base/index.js';
import { concat, type Builder, type Type, type Value } from '../hdl/index.js';
import { asSink, asSource, axiStream, joinPorts } from '../hdl/signals/index.js';
import type { AxiStream, Ports, Signal } from '../hdl/signals/index.js';
import { dot, inputsOf, pointIn, shapeOf, stridesOf, withDimensions } from '../kernel/index.js';
import type { Extents, Kernel, Stream, Tensor } from '../kernel/index.js';

/** How one stream's values lie on its port. */
export interface StreamLayout {
  readonly name: string;
  readonly direction: 'in' | 'out';
  /** What the names of its signals start with. */
  readonly port: string;
  readonly type: Type;
  readonly subscripts: readonly string[];
  /** The indices that count beats, the last changing fastest; none if a packet is one beat. */
  readonly beatIndices: readonly string[];
  /** Beats in a packet; absent when the stream is paced, which is to say as long as the leader's packet. */
  readonly beats?: number;
  /** The indices that count lanes, the last changing fastest. Lane 0 is in the low bits. */
  readonly laneIndices: readonly string[];
  readonly lanes: number;
  readonly laneBits: number;
  /** For an output, the cycles from the input beat that completes a result to that result, with no stalls. */
  readonly latency?: number;
  /** Set if it belongs to the output stage, and so has one packet for all the jobs that are summed. */
  readonly staged?: boolean;
  /** Set on a channel of a bus, as a bench sees it: the ports that lie side by side in its one lane. */
  readonly fields?: readonly Signal[];
}

/** How the results of successive jobs are added up. */
export interface Summing {
  /** The input that says how many jobs make each sum, and the most that may. */
  readonly stream: string;
  readonly maxJobs: number;
  /** The index along which the jobs lie. */
  readonly index: string;
  /** The most beats in a sum of several jobs. */
  readonly maxBeats: number;
}

/** Steps that the array takes with no input beat, for a scheme's own data: after each block, and each packet's end. */
export interface Trailer {
  readonly beats: number;
  readonly block: number;
}

/** How the array's beats follow from those of some inputs, as windows of a signal or of an image. */
export interface WindowLayout {
  /** The leader, and those that are as long as it. The other paced streams have a beat for each window. */
  readonly streams: readonly string[];
  /** Lines from one window to the next, and beats within a line. A signal has one beat in each line. */
  readonly strides: readonly [number, number];
  /** The beats in a line, and the windows. */
  readonly width: number;
  readonly outputs: number;
  /** The lines that must follow a window's first. */
  readonly reach: number;
  /** The beats from a window's corner to the one that sends it. After a packet's end the core makes them up, one in each cycle. */
  readonly delay: number;
}

/** A core's packets, for the shell, the testbench, tiling, the manifest and the header. */
export interface PacketLayout {
  readonly streams: readonly StreamLayout[];
  /** The input whose `tlast` ends a job, and the index that is as long as its packet; absent if all sizes are fixed. */
  readonly leader?: string;
  readonly lengthIndex?: string;
  /** The extents of the other indices. */
  readonly size: Extents;
  readonly maxDepth?: number;
  /** Whether the leader has a `tuser` that keeps the held inputs. */
  readonly keep: boolean;
  /** Packets of this many beats or more follow each other with no gap; absent if there is always one. */
  readonly fullRateBeats?: number;
  /** The cycles by which held inputs must start before the leader, or it waits for them. */
  readonly lead?: number;
  /** The cycles from one of the leader's beats to the next, if more than one. */
  readonly interval?: number;
  /** Where all sizes are fixed, the cycles from one job to the next. */
  readonly period?: number;
  readonly trailer?: Trailer;
  readonly window?: WindowLayout;
  readonly summing?: Summing;
  /** The cycles after a reset in which a sound core takes no beat. */
  readonly startup?: number;
  /** The most cycles by which a repair or a self-test holds up the results. */
  readonly pause?: number;
  /** The bits in a DMA word, if there are adapters. The other fields describe the core inside them. */
  readonly dma?: number;
  /** Inputs of the output stage that are held in registers, and have no port. */
  readonly constants?: readonly StreamLayout[];
}

/** One array of lanes for each beat. */
export type Packet = readonly (readonly bigint[])[];

const MAX_PORT_BITS = 2 ** 15;

/** A stream on its port, with these indices for its beats and lanes. */
export function laidOut(
  { name, direction, type, subscripts }: Pick<Stream, 'name' | 'direction' | 'type' | 'subscripts'>,
  beatIndices: readonly string[],
  laneIndices: readonly string[],
  size: Extents,
): StreamLayout {
  const [lanes, laneBits] = [product(shapeOf(laneIndices, size)), 8 * Math.ceil(type.width / 8)];
  if (lanes * laneBits > MAX_PORT_BITS) {
    throw misuse(`stream ${name} would be ${lanes * laneBits} bits wide, and a port may have ${MAX_PORT_BITS}.`);
  }
  const isFixed = beatIndices.every((index) => Object.hasOwn(size, index));
  return {
    name,
    direction: direction === 'in' ? 'in' : 'out',
    port: `${direction === 'in' ? 's' : 'm'}_axis_${name}`,
    type,
    subscripts,
    beatIndices,
    beats: isFixed ? product(shapeOf(beatIndices, size)) : undefined,
    laneIndices,
    lanes,
    laneBits,
  };
}

/** A stream of a set size. A matrix comes a row in each beat, and a vector a value. `laneIndex` always lies across the lanes. */
export function laidOutWhole(stream: Stream, size: Extents, isSerial: boolean, laneIndex?: string): StreamLayout {
  const free = stream.subscripts.filter((index) => index !== laneIndex);
  const beatIndices = isSerial ? free : free.slice(0, 1);
  const laneIndices = stream.subscripts.filter((index) => !beatIndices.includes(index));
  return laidOut(stream, beatIndices, laneIndices, size);
}

export function streamNamed({ streams, constants = [] }: PacketLayout, name: string): StreamLayout {
  return named([...streams, ...constants], name);
}

/** All that a job's results follow from. */
export function inputsAndConstants(layout: PacketLayout): StreamLayout[] {
  return [...inputsOf(layout), ...(layout.constants ?? [])];
}

export function hasFloats(layout: PacketLayout): boolean {
  return inputsAndConstants(layout).some(({ type }) => type.float);
}

/** The inputs that may be sent whole before any other. */
export function heldInputs(layout: PacketLayout): StreamLayout[] {
  return inputsOf(layout).filter(({ beats, staged }) => beats !== undefined && !staged);
}

export function axisOf({ port, lanes, laneBits }: StreamLayout): AxiStream {
  return axiStream(port, (lanes * laneBits) / 8);
}

/** The ports of a core, but for its status. */
export function streamPorts(
  { streams, constants = [] }: Pick<PacketLayout, 'streams' | 'constants'>,
  bundleOf: (port: StreamLayout) => AxiStream = axisOf,
): Ports {
  return joinPorts([
    ...streams.map((port) => (port.direction === 'in' ? asSink : asSource)(bundleOf(port))),
    { inputs: constants.map((held) => axisOf(held).data), outputs: [] },
  ]);
}

/** A beat's lanes, as they are on a stream's port or on another wire like it. */
export function readLanes(m: Builder, port: StreamLayout, data: Signal = axisOf(port).data): Value[] {
  const { lanes, laneBits, type } = port;
  return count(lanes).map((lane) =>
    m
      .read(data)
      .bits(lane * laneBits + type.width - 1, lane * laneBits)
      .as(type),
  );
}

export function driveLanes(
  m: Builder,
  port: StreamLayout,
  lanes: readonly Value[],
  data: Signal = axisOf(port).data,
): void {
  const { laneBits, type } = port;
  m.drive(data, concat(lanes.map((lane) => lane.wrap(type).wrap({ ...type, width: laneBits }))));
}

/** The dimension that counts the lines of an input that comes in windows. */
export function linesIn(layout: PacketLayout, name: string): string {
  return at(streamNamed(layout, name).beatIndices, 0);
}

/** A job's length is its leader's beats. With windows it is that one's lines, from the last that the first window needs. */
export function extentsOf(layout: PacketLayout, length: number): Extents {
  const { size, lengthIndex, window } = layout;
  if (lengthIndex === undefined) return size;
  if (!window) return { ...size, [lengthIndex]: length };
  const lines = window.streams.map((name) => [linesIn(layout, name), window.reach + length] as const);
  return { ...size, ...Object.fromEntries(lines), [lengthIndex]: Math.ceil(length / window.strides[0]) };
}

/** The length of a job whose leader has so many beats. */
export function lengthOf({ window }: PacketLayout, beats: number): number {
  return window ? Math.max(1, Math.ceil(beats / window.width) - window.reach) : beats;
}

/** The length of a job that has some data's windows, and as many lines after the last. Its own windows may be larger. */
export function lengthFor(kernel: Kernel, layout: PacketLayout, extents: Extents): number {
  const { leader = '', lengthIndex = '', window } = layout;
  const [lines, indices] = [linesIn(layout, leader), keyed(kernel.indices, (index) => get(extents, index))];
  const spare = get(extents, lines) - get(withDimensions(kernel, indices), lines);
  const [stride = 1] = window?.strides ?? [];
  return (
    (get(extents, lengthIndex) - 1) * stride + 1 + (window?.reach === 0 ? (get(extents, lines) - 1) % stride : spare)
  );
}

export function beatsIn({ beats, beatIndices }: StreamLayout, extents: Extents): number {
  return beats ?? product(shapeOf(beatIndices, extents));
}

/** For each lane of each beat, where its value lies in the stream's tensor. */
export function placesOf({ beatIndices, laneIndices, subscripts }: StreamLayout, extents: Extents): Sequence<number[]> {
  const offsets = (indices: readonly string[]): Sequence<number> => {
    const [shape, strides] = [shapeOf(indices, extents), stridesOf(indices, subscripts, extents)];
    return lazily(product(shape), (index) => dot(strides, pointIn(shape, index)));
  };
  const lanes = [...offsets(laneIndices)];
  return mapped(offsets(beatIndices), (beat) => lanes.map((lane) => beat + lane));
}

/** A packet whose beats are worked out as they are read. */
export function beatsFrom(stream: StreamLayout, extents: Extents, values: Sequence<bigint>): Sequence<bigint[]> {
  return mapped(placesOf(stream, extents), (beat) => beat.map((place) => itemAt(values, place)));
}

export function toPacket(stream: StreamLayout, extents: Extents, { values }: Tensor): Packet {
  return [...beatsFrom(stream, extents, values)];
}

export function toTensor(stream: StreamLayout, extents: Extents, packet: Packet): Tensor {
  const [shape, places] = [shapeOf(stream.subscripts, extents), placesOf(stream, extents)];
  const values = new Array<bigint>(product(shape)).fill(0n);
  for (let beat = 0; beat < places.length; beat++)
    itemAt(places, beat).forEach((place, lane) => (values[place] = at(at(packet, beat), lane)));
  return { shape, values };
}
