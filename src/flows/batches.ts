import { join } from 'node:path';
import { toPacket, toTensor } from '../array/layout.js';
import type { PacketLayout, StreamLayout } from '../array/layout.js';
import { byName, count, get } from '../base/collections.js';
import type { Dictionary } from '../base/collections.js';
import { CheckError } from '../base/errors.js';
import { readWhole } from '../base/files.js';
import type { Tile } from '../data/tiling.js';
import { beatsOf, readRecording, recordingPath, vectorFiles } from '../emit/bench/episode.js';
import type { Beat } from '../emit/bench/episode.js';
import { DEFAULT_SEED } from '../emit/project.js';
import { outputsOf } from '../kernel/kernel.js';
import type { Tensor } from '../kernel/tensor.js';
import type { Play } from './simulation.js';

/** A built bench, and what to feed it. */
export interface Rig {
  readonly layout: PacketLayout;
  readonly play: Play;
  readonly folder: string;
  readonly inputsOf: (tile: Tile) => Dictionary<Tensor>;
  readonly onResult: (tile: Tile, stream: string, values: Tensor) => void;
  readonly onBeats: (done: number, total: number) => void;
}

// One simulation takes about this many values, so that memory does not grow with the number of tiles.
const BATCH_VALUES = 2 ** 19;

function beatsIn({ lengthIndex }: PacketLayout, stream: StreamLayout, tile: Tile): number {
  return stream.beats ?? get(tile.extents, lengthIndex);
}

function resultBeats(layout: PacketLayout, tiles: readonly Tile[]): number {
  const outputs = outputsOf(layout);
  return tiles.reduce((total, tile) => outputs.reduce((sum, stream) => sum + beatsIn(layout, stream, tile), total), 0);
}

function* inBatches(layout: PacketLayout, tiles: readonly Tile[]): Generator<readonly Tile[]> {
  let [start, values] = [0, 0];
  for (const [index, tile] of tiles.entries()) {
    values = layout.streams.reduce((sum, stream) => sum + stream.lanes * beatsIn(layout, stream, tile), values);
    if (values < BATCH_VALUES && index < tiles.length - 1) continue;
    yield tiles.slice(start, index + 1);
    [start, values] = [index + 1, 0];
  }
}

async function playBatch(rig: Rig, tiles: readonly Tile[], record: (beats: number) => void): Promise<number> {
  const { layout } = rig;
  const inputs = tiles.map(rig.inputsOf);
  const beats = byName(layout.streams, (stream): Beat[] =>
    tiles.flatMap((tile, job) => {
      const tensor = inputs[job]?.[stream.name];
      const unknown = (): bigint[][] => count(beatsIn(layout, stream, tile)).map(() => []);
      return beatsOf(stream.direction === 'in' && tensor ? toPacket(stream, tile.extents, tensor) : unknown());
    }),
  );
  const vectors = vectorFiles(layout, [{ name: 'run', reset: 1, cut: 0, cause: 0, beats }]);
  const { failure, cycles } = await rig.play(vectors, { seed: DEFAULT_SEED, record });
  if (failure !== undefined) throw new CheckError(`the simulation failed: ${failure}.`);

  for (const stream of outputsOf(layout)) {
    const recorded = readRecording(stream, String(await readWhole(join(rig.folder, recordingPath(stream)))));
    let start = 0;
    for (const tile of tiles) {
      const packet = recorded.slice(start, (start += beatsIn(layout, stream, tile)));
      rig.onResult(tile, stream.name, toTensor(stream, tile.extents, packet));
    }
  }
  return cycles;
}

/** Sends every tile through the RTL as one job, and returns the clock cycles that this took. */
export async function playTiles(rig: Rig, tiles: readonly Tile[]): Promise<number> {
  const total = resultBeats(rig.layout, tiles);
  let [done, cycles] = [0, 0];
  for (const batch of inBatches(rig.layout, tiles)) {
    cycles += await playBatch(rig, batch, (beats) => rig.onBeats(done + beats, total));
    done += resultBeats(rig.layout, batch);
    rig.onBeats(done, total);
  }
  return cycles;
}
