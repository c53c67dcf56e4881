import { join } from 'node:path';
import { atPort, fromTransfers, transfersFor } from '../array/dma/words.js';
import { toTensor } from '../array/layout.js';
import type { Packet, PacketLayout, StreamLayout } from '../array/layout.js';
import { byName, count, get } from '../base/collections.js';
import type { Dictionary } from '../base/collections.js';
import { CheckError } from '../base/errors.js';
import { readWhole } from '../base/files.js';
import { beatsOf, readRecording, recordingPath, vectorFiles } from '../emit/bench/episode.js';
import { inTurn, sentBeats } from '../emit/bench/traffic.js';
import { DEFAULT_SEED } from '../emit/project.js';
import { outputsOf } from '../kernel/kernel.js';
import type { Extents, Tensor } from '../kernel/tensor.js';
import type { Play } from './simulation.js';

/** The jobs that give one packet on each output. */
export interface Errand {
  readonly jobs: number;
  /** Of each of them. */
  readonly extents: Extents;
  readonly packets: () => readonly Dictionary<Packet>[];
  readonly onResult: (stream: string, values: Tensor) => void;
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

// One simulation takes about this many values, so that memory does not grow with the number of tiles.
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

async function playBatch(rig: Rig, errands: readonly Errand[], record: (beats: number) => void): Promise<number> {
  const { layout } = rig;
  const traffic = errands.map((errand) => ({
    ...sentBeats(layout, errand.packets()),
    ...byName(outputsOf(layout), (stream) => beatsOf(count(transfersIn(layout, stream, errand)).map(() => []))),
  }));
  const vectors = vectorFiles(layout, [{ name: 'run', reset: 1, cut: 0, cause: rig.cause, beats: inTurn(traffic) }]);
  const { failure, cycles } = await rig.play(vectors, { seed: DEFAULT_SEED, record });
  if (failure !== undefined) throw new CheckError(`the simulation failed: ${failure}.`);

  for (const stream of outputsOf(layout)) {
    const recorded = readRecording(
      atPort(layout, stream),
      String(await readWhole(join(rig.folder, recordingPath(stream)))),
    );
    let start = 0;
    for (const errand of errands) {
      const packet = fromTransfers(
        layout,
        stream,
        recorded.slice(start, (start += transfersIn(layout, stream, errand))),
      );
      errand.onResult(stream.name, toTensor(stream, errand.extents, packet));
    }
  }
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
