import { at, count, get, gridPoints, product } from '../base/collections.js';
import { misuse } from '../base/origin.js';
import { uint } from '../hdl/type.js';
import type { Type } from '../hdl/type.js';
import { concat } from '../hdl/value.js';
import type { Value } from '../hdl/value.js';
import { inputsOf } from '../kernel/kernel.js';
import type { Stream } from '../kernel/kernel.js';
import { dot, shapeOf, stridesOf } from '../kernel/tensor.js';
import type { Extents, Tensor } from '../kernel/tensor.js';
import { holdsAny, isHeld, outputStage } from './floorplan.js';
import type { Floorplan, Trailer } from './floorplan.js';

/** How one stream's values lie on its port. */
export interface StreamLayout {
  readonly name: string;
  readonly direction: 'in' | 'out';
  /** What the names of its signals start with. */
  readonly port: string;
  readonly type: Type;
  readonly subscripts: readonly string[];
  /** The index that counts beats; none if a packet is one beat. */
  readonly beatIndex?: string;
  /** Beats in a packet; absent when the stream is paced, which is to say as long as the leader's packet. */
  readonly beats?: number;
  /** The indices that count lanes, the last changing fastest. Lane 0 is in the low bits. */
  readonly laneIndices: readonly string[];
  readonly lanes: number;
  readonly laneBits: number;
  /** For an output, the cycles from the input beat that completes a result to that result, with no stalls. */
  readonly latency?: number;
}

/** The one description of a core's packets, for the shell, the testbench, tiling, the manifest and the header. */
export interface PacketLayout {
  readonly streams: readonly StreamLayout[];
  /** The input whose `tlast` ends a job. */
  readonly leader: string;
  /** The index that is as long as the leader's packet, and the extents of the others. */
  readonly lengthIndex: string;
  readonly size: Extents;
  readonly maxDepth?: number;
  /** Whether the leader has a `tuser` that keeps the held inputs. */
  readonly keep: boolean;
  /** Packets of this many beats or more follow each other with no gap; absent if there is always one. */
  readonly fullRateBeats?: number;
  readonly trailer?: Trailer;
}

/** One array of lanes for each beat. */
export type Packet = readonly (readonly bigint[])[];

const MAX_PORT_BITS = 2 ** 15;

export function streamLayout(plan: Floorplan, stream: Stream): StreamLayout {
  const { name, direction, type, subscripts, along } = stream;
  const { axes, size, project, beatAxis } = plan.mapping;
  const held = isHeld(plan, stream);
  const laneIndices = axes.filter((axis) => axis !== (held ? beatAxis : along));
  return {
    name,
    direction,
    port: `${direction === 'in' ? 's' : 'm'}_axis_${name}`,
    type,
    subscripts,
    beatIndex: held ? beatAxis : project,
    beats: held ? plan.rows : undefined,
    laneIndices,
    lanes: product(shapeOf(laneIndices, size)),
    laneBits: 8 * Math.ceil(type.width / 8),
    // One more for the input register.
    latency: direction === 'out' ? outputStage(plan, stream) + 1 : undefined,
  };
}

export function packetLayout(plan: Floorplan): PacketLayout {
  const { project, size, maxDepth, keep } = plan.mapping;
  const streams = plan.kernel.streams.map((stream) => streamLayout(plan, stream));
  for (const { name, lanes, laneBits } of streams) {
    if (lanes * laneBits <= MAX_PORT_BITS) continue;
    throw misuse(`stream ${name} would be ${lanes * laneBits} bits wide, and a port may have ${MAX_PORT_BITS}.`);
  }
  const paced = inputsOf({ streams }).filter(({ beats }) => beats === undefined);
  const [loads, drains] = [holdsAny(plan, 'in'), holdsAny(plan, 'out')];
  const { trailer } = plan;
  // With both, a job's last beat waits for the load to finish.
  const fullRateBeats = (loads && drains) || trailer ? undefined : loads || drains ? plan.rows : 1;
  return { streams, leader: at(paced, 0).name, lengthIndex: project, size, maxDepth, keep, fullRateBeats, trailer };
}

export function heldInputs(layout: PacketLayout): StreamLayout[] {
  return inputsOf(layout).filter(({ beats }) => beats !== undefined);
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
  return { ...size, [lengthIndex]: length };
}

/** For each lane of each beat, where its value lies in the stream's tensor. */
function placesOf({ beatIndex, laneIndices, subscripts }: StreamLayout, extents: Extents): number[][] {
  const laneStrides = stridesOf(laneIndices, subscripts, extents);
  const lanes = gridPoints(shapeOf(laneIndices, extents)).map((lane) => dot(laneStrides, lane));
  if (beatIndex === undefined) return [lanes];
  const stride = at(stridesOf([beatIndex], subscripts, extents), 0);
  return count(get(extents, beatIndex)).map((beat) => lanes.map((lane) => beat * stride + lane));
}

export function toPacket(stream: StreamLayout, extents: Extents, { values }: Tensor): Packet {
  return placesOf(stream, extents).map((beat) => beat.map((place) => at(values, place)));
}

export function toTensor(stream: StreamLayout, extents: Extents, packet: Packet): Tensor {
  const shape = shapeOf(stream.subscripts, extents);
  const values = new Array<bigint>(product(shape)).fill(0n);
  placesOf(stream, extents).forEach((places, beat) => {
    places.forEach((place, lane) => (values[place] = at(at(packet, beat), lane)));
  });
  return { shape, values };
}
