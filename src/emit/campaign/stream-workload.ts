import { at, byName, count, get, keyed, Random, UsageError, type Dictionary } from '../../base/index.js';
import { axiLite } from '../../bus/index.js';
import type { StreamProtocol } from '../../design/index.js';
import { makeType } from '../../hdl/index.js';
import { channel } from '../../hdl/signals/index.js';
import { inputsOf, outputsOf } from '../../kernel/index.js';
import { axisOf, type Packet, type PacketLayout, type StreamLayout } from '../../shell/index.js';
import { Jobs } from '../bench/jobs.js';
import { streamViews, type StreamView } from '../bench/stream-bench.js';
import { transitCycles, type Beat } from '../bench/test-case.js';
import { amend, inTurn, type Traffic } from '../bench/traffic.js';
import { constantsLoad, registerTest } from '../registers/accesses.js';
import { benchLayout, busTraffic } from '../registers/as-streams.js';
import { saturationOf, type JobOutput } from '../stimulus/saturation.js';
import { capacityFor, type PlayedBeat, type PlayedStream, type Stalls, type Workload } from './workload.js';

/** The chance that a beat has a short pause, and a long one. */
const PAUSES: Readonly<Record<Stalls, readonly [number, number]>> = {
  none: [0, 0],
  short: [0.3, 0],
  long: [0, 0.25],
  mixed: [0.25, 0.04],
};

// Longer than the 8 cycles that an alarm may take, so that a checker which stops with the pipeline is caught.
const LONG_PAUSE = [10, 20] as const;
const PAUSE_BITS = 16;
const LAYER_BEATS = 32;

function ownTraffic(jobs: Jobs, { layout, stages }: StreamProtocol): Traffic {
  const rows = jobs.rows;
  const shared = layout.keep ? [jobs.sharingHeldInputs([2, 1].map(jobs.legal))] : [];
  const { summing } = layout;
  const summed = summing
    ? [jobs.summed(count(Math.min(3, summing.maxJobs)).map(() => jobs.legal(Math.min(rows, summing.maxBeats))))]
    : [];
  // A stage rounds small errors away, so it takes a longer job, as in a real layer, to show as many.
  const long = stages ? [jobs.of(jobs.legal(LAYER_BEATS))] : [];
  return inTurn([
    jobs.of(...[rows + 1, 1, rows].map(jobs.legal)),
    ...shared,
    ...summed,
    ...long,
    jobs.of(jobs.legal(2)),
  ]);
}

function withStalls(traffic: Traffic, layout: PacketLayout, stalls: Stalls, random: Random): Traffic {
  const [short, long] = PAUSES[stalls];
  const outputs = outputsOf(layout).map(({ name }) => name);
  return amend(traffic, (_, stream, index) => {
    // Not left to chance: the first result waits with the array full behind it.
    const isFirstResult = long > 0 && index === 0 && outputs.includes(stream);
    if (random.chance(long) || isFirstResult) return { pause: random.between(...LONG_PAUSE) };
    return { pause: random.chance(short) ? random.between(1, 3) : 0 };
  });
}

/** The registers are written at full rate, which takes three cycles a word. All else waits for that, and then they are read. */
function withRegisters(
  { layout, registers }: StreamProtocol,
  jobs: Jobs,
  traffic: Traffic,
  stalled: (some: Traffic) => Traffic,
  random: Random,
): Traffic {
  if (!registers) return stalled(traffic);
  const accesses = layout.constants
    ? constantsLoad(registers, layout, jobs.constants)
    : registerTest(registers, random)[1];
  const { aw, w, b } = axiLite(registers.addressBits);
  const bus = busTraffic(registers, accesses);
  const later = amend(stalled({ ...traffic, ...bus }), ({ pause }, _, index) => ({
    pause: pause + (index === 0 ? 3 * accesses.writes.length : 0),
  }));
  return { ...later, ...keyed([aw.prefix, w.prefix, b.prefix], (name) => get(bus, name)) };
}

/** Registers hold one set of constants for a whole workload. */
function constantsIn({ constants = [] }: PacketLayout, given: readonly Dictionary<Packet>[]): Dictionary<Packet> {
  return byName(constants, ({ name }) => {
    const packet = get(at(given, 0), name);
    if (given.every((job) => get(job, name).join() === packet.join())) return packet;
    throw new UsageError(
      `a campaign writes ${name} to its registers once, and these inputs need another for each tile. Give fewer columns.`,
    );
  });
}

function packed({ laneBits }: StreamView, { lanes, ...marks }: Beat): PlayedBeat {
  const data = lanes.reduceRight((high, lane) => (high << BigInt(laneBits)) | BigInt.asUintN(laneBits, lane), 0n);
  return { ...marks, data };
}

function wiresOf(stream: StreamLayout): Pick<PlayedStream, 'valid' | 'ready' | 'carried' | 'last' | 'user'> {
  if (stream.fields) return { ...channel(stream.port, {}), carried: stream.fields };
  const { valid, ready, data, keep, last, user } = axisOf(stream);
  // With DMA, tkeep travels as one more lane, of which it may not fill all.
  return { valid, ready, carried: [data, keep], last, user };
}

function tableWord(bits: number, { pause, user, last, data }: PlayedBeat): string {
  const heading = (BigInt(pause) << 2n) | (BigInt(user) << 1n) | BigInt(last);
  return ((heading << BigInt(bits)) | data).toString(16);
}

/** Several jobs with random stalls. The jobs are random too, unless they are given. */
export function streamWorkload(
  protocol: StreamProtocol,
  seed: number,
  stalls: Stalls,
  given?: readonly (readonly Dictionary<Packet>[])[],
): Workload {
  const layout = benchLayout(protocol);
  const random = new Random(seed);
  const outputs: JobOutput[] = [];
  const jobs = new Jobs(protocol, random, (output) => outputs.push(output));
  if (given) jobs.constants = constantsIn(layout, given.flat());
  else jobs.drawConstants();
  const unstalled = given ? inTurn(given.map((sum) => jobs.from(...sum))) : ownTraffic(jobs, protocol);
  const traffic = withRegisters(protocol, jobs, unstalled, (some) => withStalls(some, layout, stalls, random), random);
  const streams = streamViews(layout).map((stream) => ({
    ...stream,
    wordHigh: stream.bits + 2 + PAUSE_BITS - 1,
    lastWord: capacityFor(get(traffic, stream.name).length) - 1,
  }));
  const beatsOf = (stream: StreamView): PlayedBeat[] => get(traffic, stream.name).map((beat) => packed(stream, beat));
  // A word past the end, so that an idle input has known data.
  const tables = streams.map((stream): [string, string] => [
    `tb/workload/${stream.port}.hex`,
    [...beatsOf(stream).map((beat) => tableWord(stream.bits, beat)), '0\n'].join('\n'),
  ]);
  const counts = layout.streams.map(({ name }) => get(traffic, name).length.toString(16));
  const slowest = ((layout.interval ?? 1) + (layout.trailer?.beats ?? 0)) * (layout.dma ? layout.dma / 8 : 1);
  const cyclesOf = ({ pause, last }: Beat): number => slowest + pause + (last ? transitCycles(layout) : 0);
  return {
    template: 'stream-player.v',
    view: { streams, inputs: inputsOf({ streams }), outputs: outputsOf({ streams }), lastStream: streams.length - 1 },
    registers: layout.streams.flatMap(({ port }) => [`${port}_beat_q`, `${port}_waited_q`]),
    vectors: { ...Object.fromEntries(tables), 'tb/workload/counts.hex': `${counts.join('\n')}\n` },
    played: {
      streams: streams.map((stream, place) => ({
        ...stream,
        ...wiresOf(at(layout.streams, place)),
        type: makeType(stream.laneBits, stream.type.signed),
        beats: beatsOf(stream),
      })),
      cycles: [],
      outputs: {},
      length: 0,
    },
    limit: Object.values(traffic)
      .flat()
      .reduce((total, beat) => total + cyclesOf(beat), layout.startup ?? 0),
    pause: layout.pause,
    saturation: saturationOf(protocol, outputs),
  };
}
