// A bench that plays streams plays the five channels of AXI4-Lite as five more, each with its fields in one lane.
import { byName, mapValues, type Dictionary } from '../../base/index.js';
import { axiLite, type AxiLite, type RegisterMap } from '../../bus/index.js';
import type { StreamProtocol } from '../../design/index.js';
import { uint } from '../../hdl/index.js';
import { fieldsOf, type Channel } from '../../hdl/signals/index.js';
import type { PacketLayout, StreamLayout } from '../../shell/index.js';
import type { Beat, TestCase } from '../bench/test-case.js';
import type { Traffic } from '../bench/traffic.js';
import type { Accesses } from './accesses.js';

function asStream(channel: Channel, direction: 'in' | 'out'): StreamLayout {
  const [fields, name] = [fieldsOf(channel), channel.prefix];
  const laneBits = fields.reduce((bits, { type }) => bits + type.width, 0);
  return {
    name,
    direction,
    port: name,
    type: uint(laneBits),
    subscripts: [],
    beatIndices: [],
    laneIndices: [],
    lanes: 1,
    laneBits,
    fields,
  };
}

/** A core's layout as its benches have it. */
export function benchLayout({ layout, registers }: StreamProtocol): PacketLayout {
  if (!registers) return layout;
  const { aw, w, b, ar, r } = axiLite(registers.addressBits);
  const channels = [...[aw, w, ar].map((one) => asStream(one, 'in')), ...[b, r].map((one) => asStream(one, 'out'))];
  return { ...layout, streams: [...layout.streams, ...channels] };
}

/** Each read waits for the beats of all the writes. */
export function busTraffic(map: RegisterMap, { writes, reads }: Accesses): Traffic {
  const beat = (lane: bigint | number, due: number = 0): Beat => ({
    lanes: [BigInt(lane)],
    last: true,
    user: false,
    pause: 0,
    due,
  });
  const beats: Readonly<Record<keyof AxiLite, Beat[]>> = {
    aw: writes.map(({ address }) => beat(address)),
    w: writes.map(({ data, strobes }) => beat((BigInt(strobes) << 32n) | data)),
    b: writes.map(({ resp }) => beat(resp)),
    ar: reads.map(({ address }) => beat(address, 3 * writes.length)),
    r: reads.map(({ data, resp }) => beat((BigInt(resp) << 32n) | data)),
  };
  const bus = axiLite(map.addressBits);
  return Object.fromEntries(Object.entries(beats).map(([key, some]) => [bus[key as keyof AxiLite].prefix, some]));
}

/** Some traffic, and none on a layout's other streams. */
export function onAllStreams({ streams }: PacketLayout, beats: Dictionary<readonly Beat[]>): Traffic {
  return mapValues(
    byName(streams, () => []),
    (none, name) => beats[name] ?? none,
  );
}

/** A test case that only uses the registers. */
export function busCase(name: string, beats: Traffic, reset: number = 0): TestCase {
  return { name, reset, cut: 0, cause: 0, beats };
}
