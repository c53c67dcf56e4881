// One block of constants: the descriptors, and then the weights and tables that they name, with a CRC over all that is read.
import { crc32 } from 'node:zlib';
import {
  CHANNEL_BYTES,
  DESCRIPTOR_VERSION,
  encodeLayer,
  LAYER_BYTES,
  LAYER_OPERATION,
  TABLE_ENTRIES,
} from '../accelerator/index.js';
import type { Geometry, LayerDescriptor } from '../accelerator/index.js';
import { cached, known } from '../base/index.js';
import { aligned } from './arena.js';
import { LOOKUP, type Task } from './task.js';

type Reader = (offset: number, bytes: number) => void;
type Shape = Pick<Task, 'n' | 'k' | 'bStride' | 'tileCols' | 'isDiagonal' | 'output'>;

function tableBytes({ output }: Shape): number {
  return output === LOOKUP ? 4 * TABLE_ENTRIES : 0;
}

/** The segments that a row of tiles reads for B, and those for the tables, in order. Offsets are from `b` and `channels`. */
function readsOf(task: Shape, { rows, lanes }: Geometry): Record<'b' | 'channels', (read: Reader) => void> {
  const { n, k, bStride, tileCols, isDiagonal } = task;
  const eachTile = (visit: (first: number, width: number) => void): void => {
    for (let first = 0; first < n; first += tileCols) visit(first, Math.min(tileCols, n - first));
  };
  return {
    b: (read) =>
      eachTile((first, width) => {
        for (let row = 0; row < (isDiagonal ? k / rows : k); row++) read(first + row * bStride, width);
      }),
    channels: (read) => {
      for (let offset = -tableBytes(task); offset < 0; offset += 4) read(offset, 4);
      eachTile((first, width) => {
        for (let lane = 0; lane < width; lane += lanes)
          read(CHANNEL_BYTES * (first + lane), CHANNEL_BYTES * Math.min(lanes, width - lane));
      });
    },
  };
}

export interface Linked {
  readonly descriptors: readonly LayerDescriptor[];
  readonly constants: Uint8Array;
}

export function link(tasks: readonly Task[], geometry: Geometry): Linked {
  const [offsets, crcs, { busBytes }] = [new Map<Uint8Array, number>(), new Map<string, number>(), geometry];
  let end = LAYER_BYTES * tasks.length;
  for (const bytes of new Set(tasks.flatMap((task) => [task.weights(), task.constants]))) {
    offsets.set(bytes, end);
    end += aligned(bytes.length);
  }
  const constants = new Uint8Array(end);
  for (const [bytes, offset] of offsets) constants.set(bytes, offset);

  const descriptors = tasks.map(({ weights, constants: tables, ...task }, place): LayerDescriptor => {
    const [own, starts] = [
      LAYER_BYTES * place,
      { b: known(offsets, weights()), channels: known(offsets, tables) + tableBytes(task) },
    ];
    const crcOf = (part: keyof typeof starts): number =>
      cached(crcs, [part, starts[part], task.n, task.k, task.tileCols].join(), () => {
        let crc = 0;
        readsOf(task, geometry)[part]((offset, bytes) => {
          const [from, to] = [
            Math.floor((starts[part] + offset) / busBytes),
            Math.ceil((starts[part] + offset + bytes) / busBytes),
          ];
          crc = crc32(constants.subarray(from * busBytes, to * busBytes), crc);
        });
        return crc;
      });
    const descriptor = {
      ...{
        ...task,
        operation: LAYER_OPERATION,
        version: DESCRIPTOR_VERSION,
        next: place + 1 < tasks.length ? LAYER_BYTES : 0,
      },
      ...{ b: starts.b - own, channels: starts.channels - own, bCrc: crcOf('b'), channelsCrc: crcOf('channels') },
    };
    constants.set(encodeLayer(descriptor), own);
    return descriptor;
  });
  return { descriptors, constants };
}
