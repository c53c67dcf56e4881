import { at, count, product } from '../base/collections.js';
import type { Dictionary } from '../base/collections.js';
import { misuse } from '../base/origin.js';
import { itemAt, lazily, mapped } from '../base/sequence.js';
import type { Sequence } from '../base/sequence.js';
import { uint } from '../hdl/type.js';
import type { Type } from '../hdl/type.js';
import { concat } from '../hdl/value.js';
import type { Value } from '../hdl/value.js';
import { inputsOf, outputsOf, portsOf } from '../kernel/kernel.js';
import type { Stream } from '../kernel/kernel.js';
import { dot, pointIn, shapeOf, stridesOf } from '../kernel/tensor.js';
import type { Extents, Tensor } from '../kernel/tensor.js';
import { goesByRows, holdsAny, isHeld, outputStage } from './floorplan.js';
import type { Floorplan, Trailer } from './floorplan.js';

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

/** The one description of a core's packets, for the shell, the testbench, tiling, the manifest and the header. */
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
  /** The cycles from one of the leader's beats to the next, if more than one. */
  readonly interval?: number;
  /** Where all sizes are fixed, the cycles from one job to the next. */
  readonly period?: number;
  readonly trailer?: Trailer;
  readonly summing?: Summing;
  /** The cycles after a reset in which a sound core takes no beat. */
  readonly startup?: number;
  /** The most cycles by which a repair or a self-test holds up the results. */
  readonly pause?: number;
  /** The bits in a word, where adapters carry each packet's values in words. All else is then of the core inside them. */
  readonly dma?: number;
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

export function streamLayout(plan: Floorplan, stream: Stream): StreamLayout {
  const { axes, size, project, beatAxis } = plan.mapping;
  const byRows = beatAxis !== undefined && goesByRows(plan, stream);
  const beatIndices = byRows ? [beatAxis] : isHeld(plan, stream) ? [] : [project];
  const laneIndices = axes.filter((axis) => stream.subscripts.includes(axis) && !beatIndices.includes(axis));
  // One more for the input register.
  const latency = stream.direction === 'out' ? outputStage(plan, stream) + 1 : undefined;
  return { ...laidOut(stream, beatIndices, laneIndices, size), latency };
}

export function packetLayout(plan: Floorplan): PacketLayout {
  const { project, size, maxDepth, keep, interval } = plan.mapping;
  const streams = portsOf(plan.kernel).map((stream) => streamLayout(plan, stream));
  const paced = inputsOf({ streams }).filter(({ beats }) => beats === undefined);
  const [loads, drains] = [holdsAny(plan, 'in'), holdsAny(plan, 'out')];
  const { trailer } = plan;
  // With both, a job's last beat waits for the load to finish.
  const fullRateBeats = (loads && drains) || trailer ? undefined : loads || drains ? plan.rows : 1;
  return {
    streams,
    leader: at(paced, 0).name,
    lengthIndex: project,
    size,
    maxDepth,
    keep,
    fullRateBeats,
    interval: interval > 1 ? interval : undefined,
    trailer,
  };
}

export function streamNamed({ streams }: PacketLayout, name: string): StreamLayout {
  return at(
    streams.filter((stream) => stream.name === name),
    0,
  );
}

/** The inputs that may be sent whole before any other. */
export function heldInputs(layout: PacketLayout): StreamLayout[] {
  return inputsOf(layout).filter(({ beats, staged }) => beats !== undefined && !staged);
}

/** The outputs of a core, but for its reports. */
export function outputKeys({ streams }: PacketLayout): string[] {
  return streams.flatMap(({ direction, port }) =>
    (direction === 'in' ? ['tready'] : ['tdata', 'tvalid', 'tlast']).map((signal) => `${port}_${signal}`),
  );
}

/** For each output that means something only at times, the output that says when. */
export function qualifiersOf(layout: PacketLayout): Dictionary<string> {
  const qualified = outputsOf(layout).flatMap(({ port }) =>
    ['tdata', 'tlast'].map((signal): [string, string] => [`${port}_${signal}`, `${port}_tvalid`]),
  );
  return Object.fromEntries(qualified);
}

export function dataType({ lanes, laneBits }: StreamLayout): Type {
  return uint(lanes * laneBits);
}

export function splitLanes({ lanes, laneBits, type }: StreamLayout, tdata: Value): Value[] {
  return count(lanes).map((lane) => tdata.bits(lane * laneBits + type.width - 1, lane * laneBits).as(type));
}

export function joinLanes({ laneBits, type }: StreamLayout, lanes: readonly Value[]): Value {
  return concat(lanes.map((lane) => lane.wrap(type).wrap({ ...type, width: laneBits })));
}

export function extentsOf({ size, lengthIndex }: PacketLayout, length: number): Extents {
  return lengthIndex === undefined ? size : { ...size, [lengthIndex]: length };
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
