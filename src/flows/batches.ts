import { join } from 'node:path';
import { at, CheckError, get, itemAt, lazily, textOfLines, writeWhole, type Sequence } from '../base/index.js';
import { beatLine, DEFAULT_SEED, testCasesFile, vectorPath } from '../emit/index.js';
import { outputsOf, type Extents } from '../kernel/index.js';
import { atPort, fromTransfers, placesOf, toTransfers, transfersFor } from '../shell/index.js';
import type { PacketLayout, StreamLayout } from '../shell/index.js';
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
  readonly layout: PacketLayout;
  readonly play: Play;
  readonly folder: string;
  /** What `error_cause` must come to. */
  readonly cause: number;
  readonly onBeats: (done: number, total: number) => void;
}

// One simulation takes about this many values, so that the scratch folder does not grow with the number of tiles.
const BATCH_VALUES = 2 ** 19;

function beatsIn({ lengthIndex = '' }: PacketLayout, stream: StreamLayout, { extents }: Errand): number {
  return stream.beats ?? get(extents, lengthIndex);
}

function transfersIn(layout: PacketLayout, stream: StreamLayout, errand: Errand): number {
  return transfersFor(layout, stream, beatsIn(layout, stream, errand));
}

function resultBeats(layout: PacketLayout, errands: readonly Errand[]): number {
  const outputs = outputsOf(layout);
  return errands.reduce(
    (total, errand) => outputs.reduce((sum, stream) => sum + transfersIn(layout, stream, errand), total),
    0,
  );
}

function* inBatches(layout: PacketLayout, errands: readonly Errand[]): Generator<readonly Errand[]> {
  let [start, values] = [0, 0];
  for (const [index, errand] of errands.entries()) {
    values = layout.streams.reduce(
      (sum, stream) => sum + errand.jobs * stream.lanes * beatsIn(layout, stream, errand),
      values,
    );
    if (values < BATCH_VALUES && index < errands.length - 1) continue;
    yield errands.slice(start, index + 1);
    [start, values] = [index + 1, 0];
  }
}

/** The beats of an output are not known, and only their number matters. */
function packetsOn(layout: PacketLayout, stream: StreamLayout, errand: Errand): readonly Sequence<readonly bigint[]>[] {
  return stream.direction === 'in' ? errand.packets(stream) : [lazily(beatsIn(layout, stream, errand), () => [])];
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
    for (const packet of packetsOn(layout, stream, errand)) {
      let left = transfersFor(layout, stream, packet.length);
      lines += left;
      for (const lanes of stream.direction === 'in' ? toTransfers(layout, stream, packet) : lazily(left, () => []))
        yield beatLine(laneBits, { lanes, last: --left === 0, user: false, pause: 0, due: 0 });
    }
  }
  written.push(lines);
}

function receive({ layout, folder }: Rig, stream: StreamLayout, errands: readonly Errand[]): void {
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

async function playBatch(rig: Rig, errands: readonly Errand[], record: (beats: number) => void): Promise<number> {
  const { layout, folder, cause } = rig;
  const counts: number[] = [];
  for (const stream of layout.streams)
    await writeWhole(join(folder, vectorPath(stream.port)), textOfLines(vectorLines(layout, stream, errands, counts)));
  const testCases = testCasesFile(layout, [{ name: 'run', reset: 1, cut: 0, cause, counts, longestPause: 0 }]);
  const { failure, cycles } = await rig.play(testCases, { seed: DEFAULT_SEED, record });
  if (failure !== undefined) throw new CheckError(`the simulation failed: ${failure}.`);
  for (const stream of outputsOf(layout)) receive(rig, stream, errands);
  return cycles;
}

/** Sends every job through the RTL, and returns the clock cycles that this took. */
export async function playErrands(rig: Rig, errands: readonly Errand[]): Promise<number> {
  const total = resultBeats(rig.layout, errands);
  let [done, cycles] = [0, 0];
  for (const batch of inBatches(rig.layout, errands)) {
    cycles += await playBatch(rig, batch, (beats) => rig.onBeats(done + beats, total));
    done += resultBeats(rig.layout, batch);
    rig.onBeats(done, total);
  }
  return cycles;
}
