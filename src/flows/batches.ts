import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { at, byName, CheckError, get, itemAt, lazily, own, textOfLines, writeWhole } from '../base/index.js';
import type { Dictionary, Sequence } from '../base/index.js';
import type { StreamProtocol } from '../design/index.js';
import { beatLine, benchLayout, busCase, busTraffic, constantsLoad, DEFAULT_SEED } from '../emit/index.js';
import { testCasesFile, vectorFiles, vectorPath, type Files } from '../emit/index.js';
import { outputsOf, type Extents } from '../kernel/index.js';
import { atPort, beatsIn, fromTransfers, placesOf, toTransfers, transfersFor } from '../shell/index.js';
import type { Packet, PacketLayout, StreamLayout } from '../shell/index.js';
import { withRecording } from './recording.js';
import type { Play } from './simulation.js';

/** The jobs that give one packet on each output. Beats go to and from the disk one by one, so a packet may be of any length. */
export interface Errand {
  readonly jobs: number;
  /** Of the last of them. */
  readonly extents: Extents;
  /** The packets that they send on an input. */
  readonly packets: (stream: StreamLayout) => readonly Sequence<readonly bigint[]>[];
  /** Gives the function that takes each value of an output, with its place in the job's tensor. */
  readonly receiver: (stream: string) => (place: number, value: bigint) => void;
}

/** A built bench. */
interface Rig {
  readonly protocol: StreamProtocol;
  readonly play: Play;
  readonly folder: string;
  /** What `error_cause` must come to. */
  readonly cause: number;
  readonly onBeats: (done: number, total: number) => void;
}

// One simulation takes about this many values, so that the scratch folder does not grow with the number of tiles.
const BATCH_VALUES = 2 ** 19;

function transfersIn(layout: PacketLayout, stream: StreamLayout, errand: Errand): number {
  return transfersFor(layout, stream, beatsIn(stream, errand.extents));
}

function resultBeats(layout: PacketLayout, errands: readonly Errand[]): number {
  const outputs = outputsOf(layout);
  return errands.reduce(
    (total, errand) => outputs.reduce((sum, stream) => sum + transfersIn(layout, stream, errand), total),
    0,
  );
}

function constantsOf({ constants = [] }: PacketLayout, errand: Errand): Dictionary<Packet> {
  return byName(constants, (held) => [...at(errand.packets(held), 0)]);
}

/** A batch has one set of constants. */
function* inBatches(layout: PacketLayout, errands: readonly Errand[]): Generator<readonly Errand[]> {
  let [start, values] = [0, 0];
  for (const [index, errand] of errands.entries()) {
    values = layout.streams.reduce(
      (sum, stream) => sum + errand.jobs * stream.lanes * beatsIn(stream, errand.extents),
      values,
    );
    const next = errands[index + 1];
    if (values < BATCH_VALUES && next && isDeepStrictEqual(constantsOf(layout, errand), constantsOf(layout, next)))
      continue;
    yield errands.slice(start, index + 1);
    [start, values] = [index + 1, 0];
  }
}

/** The beats of an output are not known, and only their number matters. */
function packetsOn(stream: StreamLayout, errand: Errand): readonly Sequence<readonly bigint[]>[] {
  return stream.direction === 'in' ? errand.packets(stream) : [lazily(beatsIn(stream, errand.extents), () => [])];
}

/** Writes the lines of a stream's file, and leaves their number in `written`. */
function* vectorLines(
  layout: PacketLayout,
  stream: StreamLayout,
  errands: readonly Errand[],
  written: number[],
): Generator<string> {
  const { laneBits } = atPort(layout, stream);
  let lines = 0;
  for (const errand of errands) {
    for (const packet of packetsOn(stream, errand)) {
      let left = transfersFor(layout, stream, packet.length);
      lines += left;
      for (const lanes of stream.direction === 'in' ? toTransfers(layout, stream, packet) : lazily(left, () => []))
        yield beatLine(laneBits, { lanes, last: --left === 0, user: false, pause: 0, due: 0 });
    }
  }
  written.push(lines);
}

function receive({ protocol: { layout }, folder }: Rig, stream: StreamLayout, errands: readonly Errand[]): void {
  const total = errands.reduce((sum, errand) => sum + transfersIn(layout, stream, errand), 0);
  withRecording(folder, atPort(layout, stream), total, (next) => {
    for (const errand of errands) {
      const [places, take] = [placesOf(stream, errand.extents), errand.receiver(stream.name)];
      let beat = 0;
      for (const lanes of fromTransfers(layout, stream, next(transfersIn(layout, stream, errand))))
        itemAt(places, beat++).forEach((place, lane) => take(place, at(lanes, lane)));
    }
  });
}

/** All that is played but the data's beats, which have these counts. A core that has constants gets those first. */
function otherFiles({ protocol, cause }: Rig, first: Errand, counts: readonly number[]): Files {
  const { layout, registers } = protocol;
  const run = { name: 'run', reset: 1, cut: 0, cause, counts, longestPause: 0 };
  if (!registers) return testCasesFile(layout, [run]);
  const { writes } = constantsLoad(registers, layout, constantsOf(layout, first));
  const [whole, traffic] = [benchLayout(protocol), busTraffic(registers, { writes, reads: [] })];
  const channels = whole.streams.slice(layout.streams.length);
  // A bench that records reads no values for an output.
  const beats = byName(channels, ({ name, direction }) =>
    get(traffic, name).map((beat) => (direction === 'in' ? beat : { ...beat, lanes: [] })),
  );
  const loading = whole.streams.map(({ name }) => own(beats, name)?.length ?? 0);
  return {
    ...vectorFiles({ ...whole, streams: channels }, [busCase('constants', beats)]),
    ...testCasesFile(whole, [
      { ...run, name: 'constants', cause: 0, counts: loading },
      { ...run, reset: 0, counts: [...counts, ...channels.map(() => 0)] },
    ]),
  };
}

async function playBatch(rig: Rig, errands: readonly Errand[], record: (beats: number) => void): Promise<number> {
  const [{ folder }, { layout }] = [rig, rig.protocol];
  const counts: number[] = [];
  for (const stream of layout.streams)
    await writeWhole(join(folder, vectorPath(stream.port)), textOfLines(vectorLines(layout, stream, errands, counts)));
  const { failure, cycles } = await rig.play(otherFiles(rig, at(errands, 0), counts), { seed: DEFAULT_SEED, record });
  if (failure !== undefined) throw new CheckError(`the simulation failed: ${failure}.`);
  for (const stream of outputsOf(layout)) receive(rig, stream, errands);
  return cycles;
}

/** Sends every job through the RTL, and returns the clock cycles that this took. A round may use the results of those before it. */
export async function playErrands(rig: Rig, rounds: readonly (readonly Errand[])[]): Promise<number> {
  const { layout } = rig.protocol;
  const total = resultBeats(layout, rounds.flat());
  let [done, cycles] = [0, 0];
  for (const batch of rounds.flatMap((errands) => [...inBatches(layout, errands)])) {
    cycles += await playBatch(rig, batch, (beats) => rig.onBeats(done + beats, total));
    done += resultBeats(layout, batch);
    rig.onBeats(done, total);
  }
  return cycles;
}
